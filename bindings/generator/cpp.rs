//! The generated parts of the C++ header.

use crate::constants::{self, Constant};
use crate::options::{self, Setter, Value};
use crate::template::{fill, lines};

pub fn header() -> String {
    let options = options::all();
    let texts = [
        ("enums", constants::by_group(enumeration).join("\n")),
        ("option_fields", options.iter().map(fields).collect()),
        ("option_setters", lines(&options, call)),
    ];
    fill("bindings/cpp", "header.hpp", "//", &texts)
}

fn enumeration(group: &[Constant]) -> String {
    let enumerators = lines(group, |constant| format!("    {} = {},", constant.enumerator, constant.name));
    format!("enum class {} {{\n{enumerators}}};\n", group[0].cpp_enum)
}

// Every field has an initialiser, or a shorter list of values would draw -Wmissing-field-initializers.
fn fields(setter: &Setter) -> String {
    let declarations = lines(&setter.fields, |(name, value)| match value {
        Value::Integer(default) => format!("int {name} = {default};"),
        Value::Real(default) => format!("double {name} = {default:e};"),
        Value::Switch(default) => format!("bool {name} = {default};"),
        Value::Choice(default) => format!("{0} {name} = {0}::{1};", default.cpp_enum, default.enumerator),
        Value::Basis => format!("std::optional<Basis> {name} = std::nullopt;"),
        Value::Array => format!("std::vector<double> {name} = {{}};"),
    });
    lines(setter.comment, |comment| format!("/// {comment}")) + &declarations
}

fn call(setter: &Setter) -> String {
    let argument = |(name, value): &(&str, Value)| match value {
        Value::Integer(_) | Value::Real(_) => format!("options_.{name}"),
        Value::Switch(_) | Value::Choice(_) => format!("static_cast<int>(options_.{name})"),
        Value::Basis => format!("options_.{name}->get()"),
        Value::Array => format!("length(options_.{name}), options_.{name}.data()"),
    };
    let arguments: Vec<String> = setter.fields.iter().map(argument).collect();
    let call = format!("call(fsbp_options_set_{}, to, {});", setter.name, arguments.join(", "));
    match &setter.fields[..] {
        [(name, Value::Basis)] => format!("if (options_.{name}) {call}"),
        [(first, Value::Array), (second, Value::Array)] => format!(
            "call(fsbp_options_set_{}, to, rows(options_.{first}, options_.{second}),\n     \
             options_.{first}.data(), options_.{second}.data());",
            setter.name
        ),
        _ => call,
    }
}
