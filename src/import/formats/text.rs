//! The words and numbers of headers.

/// Text of a fixed width, without its padding.
pub(super) fn field(bytes: &[u8]) -> String {
    crate::words::decoded(bytes).trim_matches(|c: char| c.is_whitespace() || c == '\0').to_owned()
}

/// A finite number with a decimal point or comma.
pub(super) fn number(text: &str) -> Option<f64> {
    let text = text.trim();
    text.parse().or_else(|_| text.replace(',', ".").parse()).ok().filter(|number: &f64| number.is_finite())
}

/// A whole number that is not negative, though it may be written as `256.0`.
pub(super) fn count(text: &str) -> Option<usize> {
    number(text).filter(|&number| number >= 0.0 && number.fract() == 0.0).map(|number| number as usize)
}
