//! CSV that is safe to open in a spreadsheet: UTF-8, commas, decimal points, and no text that runs as a formula.

use std::borrow::Cow;

use serde_json::Value;

use crate::table::guard_formula;

/// Cells are JSON values, so that one set of rows serves both kinds of export. Null is an empty cell, and a
/// number keeps every digit.
pub(super) fn to_csv(header: &[&str], rows: impl IntoIterator<Item = Vec<Value>>) -> String {
    let header = header.iter().map(|&name| Value::from(name)).collect();
    let line = |row: Vec<Value>| row.iter().map(cell).collect::<Vec<_>>().join(",") + "\n";
    std::iter::once(header).chain(rows).map(line).collect()
}

pub(super) fn cell(value: &Value) -> Cow<'_, str> {
    match value {
        Value::Null => "".into(),
        Value::String(text) => quoted(guard_formula(text)),
        other => quoted(other.to_string().into()),
    }
}

/// Also quotes what a reader that expects semicolons or tabs would split.
pub(super) fn quoted(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.contains([',', ';', '\t', '"', '\n', '\r']) || text.trim() != text {
        format!("\"{}\"", text.replace('"', "\"\"")).into()
    } else {
        text
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn formulas_stay_text_and_numbers_stay_numbers() {
        let rows = [
            vec![json!("=1+1"), json!(-0.5)],
            vec![json!("-a, \"b\""), json!(1e-300)],
            vec![json!(" @x"), json!(f64::NAN)],
            vec![json!("a=b"), json!(3)],
        ];
        let expected = "name,'+1\n'=1+1,-0.5\n\"'-a, \"\"b\"\"\",1e-300\n' @x,\na=b,3\n";
        assert_eq!(to_csv(&["name", "+1"], rows), expected);
    }
}
