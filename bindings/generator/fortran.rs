//! The generated parts of the Fortran module and of the FORTRAN 77 include file.

use crate::constants::{self, Constant};
use crate::interfaces;
use crate::options::{self, Setter, Value};
use crate::template::{fill, lines};

/// The project's width, within the standard's 132.
const FREE_FORM_COLUMNS: usize = 120;
const FIXED_FORM_COLUMNS: usize = 72;

pub fn module() -> String {
    let options = options::all();
    let fields = options.iter().flat_map(|setter| &setter.fields);
    let bases: Vec<&str> = fields.filter(|field| matches!(field.1, Value::Basis)).map(|field| field.0).collect();
    let parameters = |group: &[Constant]| {
        let declare = |it: &Constant| format!("integer, parameter, public :: {} = {}", it.name, it.value);
        format!("! {}\n{}", heading(group), lines(group, declare))
    };
    let texts = [
        ("constants", constants::by_group(parameters).join("\n")),
        ("interfaces", interfaces::all().join("\n")),
        ("option_fields", options.iter().map(components).collect()),
        ("option_setters", lines(&options, call)),
        ("option_copies", lines(&bases, |name| format!("type(fsbp_basis) :: {name}"))),
        ("option_elements", lines(&bases, |name| format!("call start_element(task%{name}, int(element))"))),
    ];
    lines(fill("bindings/fortran", "module.f90", "!", &texts).lines(), continued)
}

pub fn include_file() -> String {
    let parameters = |group: &[Constant]| {
        let declare = |it: &Constant| format!("      INTEGER {0}\n      PARAMETER ({0} = {1})", it.name, it.value);
        format!("!\n!     {}\n{}", heading(group), lines(group, declare))
    };
    let text =
        fill("bindings/fortran77", "constants.fh", "!", &[("constants", constants::by_group(parameters).concat())]);
    assert_eq!(text.lines().find(|line| line.len() > FIXED_FORM_COLUMNS), None, "too long for fixed form");
    text
}

fn heading(group: &[Constant]) -> &str {
    match group[0].title {
        "Layout" => "Layout, for passing to C. Every matrix here is column-major.",
        title => title,
    }
}

/// Breaks a long statement after a comma.
fn continued(line: &str) -> String {
    if line.len() <= FREE_FORM_COLUMNS {
        return line.into();
    }
    assert!(!line.contains('!'), "break this line by hand: {line}");
    let comma = line[..FREE_FORM_COLUMNS - 1].rfind(", ").unwrap();
    let indent = &line[..line.len() - line.trim_start().len()];
    format!("{}, &\n{}", &line[..comma], continued(&format!("{indent}  {}", &line[comma + 2..])))
}

fn components(setter: &Setter) -> String {
    let declarations = lines(&setter.fields, |(name, value)| match value {
        Value::Integer(default) => format!("integer :: {name} = {default}"),
        Value::Real(default) => format!("real(dp) :: {name} = {default:e}_dp"),
        Value::Switch(default) => format!("logical :: {name} = .{default}."),
        Value::Choice(default) => format!("integer :: {name} = {}", default.name),
        Value::Basis => format!("type(fsbp_basis), allocatable :: {name}"),
        Value::Array => format!("real(dp), allocatable :: {name}(:)"),
    });
    lines(setter.comment, |comment| format!("! {comment}")) + &declarations
}

fn call(setter: &Setter) -> String {
    let argument = |(name, value): &(&str, Value)| match value {
        Value::Integer(_) | Value::Choice(_) => format!("int(options%{name}, i8)"),
        Value::Real(_) | Value::Array => format!("options%{name}"),
        Value::Switch(_) => format!("merge(1_i8, 0_i8, options%{name})"),
        Value::Basis => format!("options%{name}, task%{name}"),
    };
    let arguments: Vec<String> = setter.fields.iter().map(argument).collect();
    let (subroutine, arguments) = (format!("lib_options_set_{}", setter.name), arguments.join(", "));
    match setter.fields[0].1 {
        Value::Basis => format!("call set_basis({subroutine}, task%options, {arguments}, ierr)"),
        Value::Array if setter.fields.len() == 2 => {
            format!("call set_table({subroutine}, task%options, {arguments}, ierr)")
        }
        Value::Array => format!("call set_array({subroutine}, task%options, {arguments}, ierr)"),
        _ => format!("if (ierr == 0) call {subroutine}(task%options, {arguments}, ierr)"),
    }
}
