//! Counts, lists and file text, as messages, captions and command lines write them.

/// How many names a message lists before it counts the rest.
const USUALLY_LISTED: usize = 12;

/// `12,345`
pub(crate) fn grouped(count: usize) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// `1 trial`, `2 trials`, `3 batches`
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let ending = if noun.ends_with("tch") { "es" } else { "s" };
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { ending })
}

/// `a, b and 3 more`, where `most` is 2.
pub(crate) fn abridged(names: impl IntoIterator<Item = impl AsRef<str>>, most: usize) -> String {
    let mut names = names.into_iter();
    let shown: Vec<String> =
        names.by_ref().take(most).map(|name| format!("{:.120}", printable(name.as_ref()))).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

pub(crate) fn listed(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    abridged(names, USUALLY_LISTED)
}

/// `'a', 'b' and 'c'`, for names that may hold commas or look like the words around them.
pub(crate) fn listed_in_quotes<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    listed_with_and(&names.into_iter().map(|name| format!("'{name:.60}'")).collect::<Vec<_>>())
}

/// `a, b and c`
pub(crate) fn listed_with_and(names: &[String]) -> String {
    match names {
        [others @ .., last] if (1..USUALLY_LISTED).contains(&others.len()) => format!("{} and {last}", listed(others)),
        _ => listed(names),
    }
}

/// Text from a file must not break a line or steer the terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// UTF-8 where the bytes are valid as such, and Western European otherwise.
pub(crate) fn decoded(bytes: &[u8]) -> String {
    let western = |_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
    str::from_utf8(bytes).map_or_else(western, str::to_owned)
}

/// One argument for a shell. Lists and `--flag=value` are safe bare, and read better so.
pub(crate) fn shell_word(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./,:=@+".contains(c));
    match shlex::try_quote(word) {
        Ok(quoted) if !is_plain => quoted.into_owned(),
        _ => word.replace('\0', ""),
    }
}

/// Text that stays text in XML and HTML. What XML cannot hold becomes a space.
pub(crate) fn escape(text: &str) -> String {
    let text = text.replace(|letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_and_lists_read_naturally() {
        assert_eq!([grouped(999), grouped(1000), grouped(12_003_045)], ["999", "1,000", "12,003,045"]);
        assert_eq!(
            [counted(1, "trial"), counted(0, "epoch"), counted(2, "batch")],
            ["1 trial", "0 epochs", "2 batches"]
        );
        assert_eq!(abridged(["a\n", "b", "c", "d"], 2), "a , b and 2 more");
        let of = |count| listed_in_quotes(vec!["a"; count]);
        assert_eq!([of(0), of(1), of(3)], ["", "'a'", "'a', 'a' and 'a'"]);
        assert!(of(12).ends_with("'a' and 'a'") && of(13).ends_with("'a' and 1 more"));
    }

    #[test]
    fn a_shell_reads_each_word_back() {
        let words = ["Fz,Cz", "--delay=-5", "my session.h5", "it's", "img_*", "$HOME", ""];
        assert_eq!(shlex::split(&words.map(shell_word).join(" ")).unwrap(), words);
        assert_eq!(shell_word("Fz,Cz"), "Fz,Cz");
    }
}
