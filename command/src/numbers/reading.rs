//! A list of numbers in the order in which it is used, with what its reader should be told.

use super::expected::Expected;
use crate::notes::Note;

#[derive(Debug, Default)]
pub struct Reading {
    pub values: Vec<f64>,
    /// Whether they were nodes that fell.
    pub is_reversed: bool,
    /// For a coefficient, the column x of its table, in the same order.
    pub own_nodes: Vec<f64>,
    pub notes: Vec<Note>,
    /// Where the numbers begin in a file of lines.
    pub(super) first_line: usize,
}

impl Reading {
    /// Nodes that fall are turned round. `place` names where the value of an index stands.
    pub(super) fn new(
        mut values: Vec<f64>,
        expected: Expected,
        place: impl Fn(usize) -> String,
    ) -> Result<Self, String> {
        match values[..] {
            [] => return Err("it holds no numbers".into()),
            _ if !expected.is_ordered() => return Ok(Self { values, ..Self::default() }),
            [only] => return Err(format!("{only:?} is the only number, and both ends are needed")),
            _ => {}
        }
        let is_reversed = falls(&values);
        if let Some(k) = first_out_of_order(&values) {
            let (place, value, before) = (place(k), values[k], values[k - 1]);
            let side = if is_reversed { "below" } else { "above" };
            return Err(format!(
                "{place}: {value:?} is not {side} the {before:?} before it; the numbers must all rise or all fall"
            ));
        }
        let mut notes = Vec::new();
        if is_reversed {
            values.reverse();
            notes.push(Note::Done("the numbers fall, so they were reversed; the result is in rising order".into()));
        }
        Ok(Self { values, is_reversed, notes, ..Self::default() })
    }

    pub(super) fn with(mut self, note: Option<Note>) -> Self {
        self.notes.extend(note);
        self
    }
}

/// Whether most steps go down, so that one stray number is blamed and not all the others.
fn falls(values: &[f64]) -> bool {
    2 * values.windows(2).filter(|pair| pair[1] < pair[0]).count() >= values.len()
}

fn first_out_of_order(values: &[f64]) -> Option<usize> {
    let falls = falls(values);
    (1..values.len()).find(|&k| if falls { values[k] >= values[k - 1] } else { values[k] <= values[k - 1] })
}

pub fn rises(values: &[f64]) -> bool {
    values.is_sorted_by(|before, after| before < after)
}
