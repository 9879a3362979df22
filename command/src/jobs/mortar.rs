//! `fsbp mortar`

use fsbp::{Endpoints, Operator};

use super::headline::counted;
use super::placement::Place;
use super::storage::{MAX_DENSE_ROWS, sparse};
use crate::arguments::Arguments;
use crate::document::{Array, Document, Entries, Extent};
use crate::failure::{Failure, Result};
use crate::formula;
use crate::matrix_names::Storage;
use crate::numbers::Expected;
use crate::progress;
use crate::settings::Settings;
use crate::space::Space;
use crate::wording::Wording;

/// All children are held in memory, and this many nodes of theirs take about a gigabyte.
const MAX_SPARSE_NODES: usize = 4_000_000;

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
    let mut options = settings.options();
    options.tolerance = arguments.read("parent-tolerance", formula::constant)?.unwrap_or(options.tolerance);
    let parent = place.operator(arguments, &settings.space, options);
    let parent = parent.map_err(|failure| failure.at("the parent"))?;
    let is_sparse = arguments.one("storage") == Some(Storage::Sparse);
    let children = children(arguments, settings, &places, is_sparse)?;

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
    let children: Vec<&Operator> = children.iter().collect();
    let worded = |error| Failure::from(error).worded(&Wording { is_mortar: true, ..settings.wording(&settings.space) });
    let matrices = if is_sparse {
        let mortar = parent.mortar_nonzeros(&children).map_err(worded)?;
        sparse("up", theirs, mortar.up).into_iter().chain(sparse("down", parent.size(), mortar.down)).collect()
    } else {
        let mortar = parent.mortar(&children).map_err(worded)?;
        vec![Array::new("up", &[&total, &size], mortar.up), Array::new("down", &[&size, &total], mortar.down)]
    };
    matrices.into_iter().for_each(|array| document.push(array));
    Ok(())
}

fn children(arguments: &Arguments, settings: &Settings, places: &[Place], is_sparse: bool) -> Result<Vec<Operator>> {
    let count = places.len();
    let (most, other) = match (settings.options().band, is_sparse) {
        (Some(_), true) => (MAX_SPARSE_NODES, ""),
        (Some(_), false) => (MAX_DENSE_ROWS, "; use --storage sparse"),
        (None, _) => (MAX_DENSE_ROWS, ""),
    };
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
        if nodes > most {
            return Err(Failure::no_result(format!("the children have more nodes than the limit of {most}{other}")));
        }
        children.push(child);
    }
    Ok(children)
}

fn for_child<T>(given: &[T], index: usize) -> Option<&T> {
    given.get(index).or(given.first())
}
