//! `fsbp rule`

use fsbp::Rule;

use super::headline::counted;
use crate::arguments::Arguments;
use crate::document::Document;
use crate::failure::Result;
use crate::plot::Subject;
use crate::progress;
use crate::settings::Settings;

pub fn run(arguments: &Arguments, settings: &Settings, document: &mut Document) -> Result<Subject> {
    let interval @ (a, b) = arguments.interval()?.expect("it is required");
    let _spinner = progress::spinner("Building the rule");
    let rule = Rule::new(settings.space.basis(), a, b, &settings.options())?;

    document.headline = format!("A rule of {} on [{a:?}, {b:?}]", counted(rule.nodes().len(), "node"));
    document.set_report(rule.report());
    document.push_interval(interval);
    document.push_nodes(rule.nodes(), rule.weights());
    let (nodes, weights) = (rule.nodes().to_vec(), rule.weights().to_vec());
    // A plot stops a little beyond the outermost node.
    let (first, last) = (nodes[0], nodes[nodes.len() - 1]);
    let extent = [a, b]
        .into_iter()
        .filter(|end| end.abs() < f64::MAX)
        .fold(last - first, |most, end| most.max((end - first).abs()));
    let margin = if extent > 0.0 { extent / 4.0 } else { 1.0 };
    let interval = (if a > f64::MIN { a } else { first - margin }, if b < f64::MAX { b } else { last + margin });
    Ok(Subject { interval, nodes, weights, operator: None, longest: None })
}
