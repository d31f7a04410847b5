//! The order in which people number things: 2 before 10.

use std::cmp::Ordering;

/// Letter case and leading zeros only break ties.
pub(crate) fn natural_order(a: &str, b: &str) -> Ordering {
    pieces(a).cmp(pieces(b)).then_with(|| a.cmp(b))
}

/// A run of digits sorts where `0` does, then by its length and its digits; any other letter by itself.
fn pieces(mut text: &str) -> impl Iterator<Item = (char, usize, &str)> {
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        if !first.is_ascii_digit() {
            text = &text[first.len_utf8()..];
            return Some((first.to_lowercase().next().unwrap_or(first), 0, ""));
        }
        let (digits, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
        text = rest;
        let number = digits.trim_start_matches('0');
        Some(('0', number.len(), number))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_count_by_value() {
        let ordered = ["1.png", "02.png", "2.png", "10.png", "a9", "A10", "a10", "a10b", "b", "é99999999999999999999"];
        let mut names = ordered;
        names.reverse();
        names.sort_by(|a, b| natural_order(a, b));
        assert_eq!(names, ordered);
    }
}
