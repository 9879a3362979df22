//! What each command builds.

mod headline;
mod matrices;
mod mesh;
mod mortar;
mod operator;
mod placement;
mod points;
mod rounded_grid;
mod rule;
mod storage;
mod witness;

use crate::arguments::Arguments;
use crate::document::Document;
use crate::failure::Result;
use crate::formats::Format;
use crate::plot::Subject;
use crate::settings::Settings;

/// The result, and what a plot of it would show.
pub fn run(arguments: &Arguments, settings: &Settings, format: Format) -> Result<(Document, Option<Subject>)> {
    let mut document = Document {
        kind: arguments.command().into(),
        command_line: arguments.echo(),
        space: settings.space.text.clone(),
        ..Document::default()
    };
    let subject = match arguments.command() {
        "operator" => operator::run(arguments, settings, format, &mut document).map(Some),
        "rule" => rule::run(arguments, settings, &mut document).map(Some),
        "mesh" => mesh::run(arguments, settings, &mut document).map(Some),
        "mortar" => mortar::run(arguments, settings, &mut document).map(|()| None),
        "witness" => witness::run(arguments, settings, &mut document).map(|()| None),
        other => unreachable!("clap knows no command {other}"),
    };
    Ok((document, subject.map_err(|failure| failure.worded(&settings.wording(&settings.space)))?))
}
