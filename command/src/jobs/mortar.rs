//! `fsbp mortar`

use fsbp::{Endpoints, Operator};

use super::headline::counted;
use super::placement::Place;
use crate::arguments::Arguments;
use crate::document::{Array, Document, Entries, Extent};
use crate::failure::{Failure, Result};
use crate::numbers::Expected;
use crate::progress;
use crate::settings::Settings;
use crate::space::Space;
use crate::wording::Wording;

/// The library's limit for the nodes on either side.
const MAX_NODES: usize = 4096;

pub fn run(arguments: &Arguments, settings: &Settings, document: &mut Document) -> Result<()> {
    let places: Vec<Place> = match arguments.points("edges", Expected::Edges)? {
        Some(edges) => edges.windows(2).map(|pair| Place::Interval((pair[0], pair[1]))).collect(),
        None => arguments
            .all_points("child-grid", Expected::Rising)?
            .into_iter()
            .map(|grid| Place::Grid(grid.values))
            .collect(),
    };
    let whole = (places[0].interval().0, places[places.len() - 1].interval().1);
    let place = arguments.points("grid", Expected::Rising)?.map_or(Place::Interval(whole), Place::Grid);

    let _spinner = progress::spinner("Building the mortar");
    let parent = place.operator(arguments, &settings.space, settings.options());
    let parent = parent.map_err(|failure| failure.at("the parent"))?;
    let children = children(arguments, settings, &places)?;
    let mortar = parent.mortar(&children.iter().collect::<Vec<_>>())?;

    let joined = |part: fn(&Operator) -> &[f64]| children.iter().flat_map(part).copied().collect::<Vec<f64>>();
    let (nodes, (a, b)) = (joined(Operator::nodes), place.interval());
    let (own, theirs, count) = (counted(parent.size(), "node"), nodes.len(), children.len());
    document.headline = format!("A mortar on [{a:?}, {b:?}] between {own} and {theirs} in {}", counted(count, "part"));
    document.push_interval((a, b));
    let size = document.push_nodes(parent.nodes(), parent.weights());
    let (count, total) = (Extent::Count("children".into(), count), Extent::Count("child_node_count".into(), theirs));
    document.push(Array::of_whole("child_sizes".into(), &count, Entries::Whole, children.iter().map(Operator::size)));
    document.push(Array::new("child_nodes", &[&total], nodes));
    document.push(Array::new("child_weights", &[&total], joined(Operator::weights)));
    document.push(Array::new("up", &[&total, &size], mortar.up));
    document.push(Array::new("down", &[&size, &total], mortar.down));
    Ok(())
}

fn children(arguments: &Arguments, settings: &Settings, places: &[Place]) -> Result<Vec<Operator>> {
    let count = places.len();
    let spaces = arguments.read_all("child-space", Space::parse)?;
    let (sizes, ends): (Vec<usize>, Vec<Endpoints>) = (arguments.all("child-size"), arguments.all("child-ends"));
    for (flag, given) in [("space", spaces.len()), ("size", sizes.len()), ("ends", ends.len())] {
        if given > 1 && given != count {
            return Err(format!("--child-{flag} is given {given} times; give it once, or {count} times").into());
        }
    }
    let (mut children, mut nodes) = (Vec::new(), 0);
    for (k, place) in places.iter().enumerate() {
        let (space, mut options) = (for_child(&spaces, k).unwrap_or(&settings.space), settings.options());
        let inherited = options.size.filter(|_| matches!(place, Place::Interval(_)));
        options.size = for_child(&sizes, k).copied().or(inherited);
        options.endpoints = for_child(&ends, k).copied().unwrap_or(options.endpoints);
        let child = place.operator(arguments, space, options);
        let wording = Wording { is_child: true, ..settings.wording(space) };
        let child = child.map_err(|failure| failure.worded(&wording).at(format!("child {} of {count}", k + 1)))?;
        nodes += child.size();
        if nodes > MAX_NODES {
            return Err(Failure::no_result(format!("the children have more nodes than the limit of {MAX_NODES}")));
        }
        children.push(child);
    }
    Ok(children)
}

fn for_child<T>(given: &[T], index: usize) -> Option<&T> {
    given.get(index).or(given.first())
}
