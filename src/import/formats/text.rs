//! The words and numbers of headers.

/// UTF-8 where the bytes are valid as such, and Western European otherwise.
pub(super) fn decode(bytes: &[u8]) -> String {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(),
    }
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
