//! The apostrophe that keeps a spreadsheet from running text as a formula, and its removal.

use std::borrow::Cow;

/// Text that already looks guarded is guarded again, so that [`unguard_formula`] always gives the original.
pub(crate) fn guard_formula(text: &str) -> Cow<'_, str> {
    if needs_guard(text) { format!("'{text}").into() } else { text.into() }
}

pub(crate) fn unguard_formula(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(text)
}

fn needs_guard(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn guarding_can_be_reversed() {
        for text in ["=A1", "+1", "-x.png", "@sum", "\tx", "  =A1", "'=A1", "''-", "＝A1"] {
            assert_eq!(guard_formula(text), format!("'{text}"));
            assert_eq!(unguard_formula(&guard_formula(text)), text);
        }
        for text in ["", "a=1", "'tis.png", "7.png"] {
            assert_eq!((&*guard_formula(text), unguard_formula(text)), (text, text));
        }
    }
}
