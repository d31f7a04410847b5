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

/// One argument for the system's shell, which on Windows is PowerShell.
pub(crate) fn shell_word(word: &str) -> String {
    let word = word.replace('\0', "");
    if cfg!(windows) { powershell_word(&word) } else { posix_word(&word) }
}

/// Lists and `--flag=value` are safe bare, and read better so.
fn posix_word(word: &str) -> String {
    match shlex::try_quote(word) {
        Ok(quoted) if !has_only(word, "-_./,:=@+") => quoted.into_owned(),
        _ => word.to_owned(),
    }
}

fn powershell_word(word: &str) -> String {
    // PowerShell splits a word that begins with a dash at a dot or a colon.
    let punctuation = if word.starts_with('-') { "-_=" } else { "-_./\\,:=+" };
    if has_only(word, punctuation) {
        return word.to_owned();
    }
    // It takes typographic quotes for plain ones. Each is written twice to stand for itself.
    let doubled = |letter: char| std::iter::repeat_n(letter, if "'‘’‚‛".contains(letter) { 2 } else { 1 });
    format!("'{}'", word.chars().flat_map(doubled).collect::<String>())
}

/// Letters, digits and that punctuation, and at least one of them.
fn has_only(word: &str, punctuation: &str) -> bool {
    !word.is_empty() && word.chars().all(|letter| letter.is_ascii_alphanumeric() || punctuation.contains(letter))
}

/// A command line that runs `second` if `first` succeeds. The PowerShell that Windows comes with has no `&&`.
pub(crate) fn one_after_another(first: &str, second: &str) -> String {
    if cfg!(windows) { format!("{first}; if ($?) {{ {second} }}") } else { format!("{first} && {second}") }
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
        assert_eq!(shlex::split(&words.map(posix_word).join(" ")).unwrap(), words);
        assert_eq!(shell_word("Fz,Cz"), "Fz,Cz");
        let words = [r"C:\data\s1.h5", r"C:\my data", "it's", "it’s", "$HOME", "@all", "--delay=-5", "--delay=0.5", ""];
        let line = r"C:\data\s1.h5 'C:\my data' 'it''s' 'it’’s' '$HOME' '@all' --delay=-5 '--delay=0.5' ''";
        assert_eq!(words.map(powershell_word).join(" "), line);
    }
}
