//! Comparing the names that people type.

use std::cmp::Ordering;

use unicode_normalization::UnicodeNormalization;

/// A header, keyword or file name without its case, spacing and punctuation.
pub fn folded(word: &str) -> String {
    let kept = word
        .nfkc()
        .filter(|&letter| letter.is_alphanumeric() || letter == '%');
    kept.flat_map(char::to_lowercase).collect()
}

/// The candidate that `word` is most likely a slip for, if any is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = folded(word);
    let allowed = (word.chars().count() / 3).clamp(1, 4);
    let scored = candidates.into_iter().map(|candidate| {
        let other = folded(candidate);
        // A spreadsheet that takes `007` for a number saves it as `7`.
        let same = other.trim_start_matches('0') == word;
        let slips = if same {
            0
        } else {
            strsim::osa_distance(&word, &other)
        };
        (slips, candidate)
    });
    let (slips, candidate) = scored.min_by_key(|&(slips, _)| slips)?;
    (slips <= allowed && slips < word.chars().count()).then_some(candidate)
}

/// The order of ids: by text, with runs of digits by value, so that `C2` precedes `C10`.
pub fn id_order(left: &str, right: &str) -> Ordering {
    fn runs(id: &str) -> impl Iterator<Item = (bool, usize, &[u8])> {
        let bytes = id.as_bytes();
        let runs = bytes.chunk_by(|one, next| one.is_ascii_digit() == next.is_ascii_digit());
        runs.map(|run| {
            if !run[0].is_ascii_digit() {
                return (true, 0, run);
            }
            let zeros = run.iter().take_while(|&&digit| digit == b'0').count();
            (false, run.len() - zeros, &run[zeros..])
        })
    }
    runs(left).cmp(runs(right)).then_with(|| left.cmp(right))
}

/// A computed amount, short enough for a sentence.
pub fn amount(value: f64) -> f64 {
    format!("{value:.6e}").parse().unwrap_or(value)
}

/// A number with commas between its thousands.
pub fn grouped(value: f64, decimals: usize) -> String {
    let mut text = format!("{:.decimals$}", value.abs());
    let is_zero = text.bytes().all(|byte| matches!(byte, b'0' | b'.'));
    let whole = text.find('.').unwrap_or(text.len());
    for position in (1..whole).rev().skip(2).step_by(3) {
        text.insert(position, ',');
    }
    if value < 0.0 && !is_zero {
        text.insert(0, '-');
    }
    text
}

/// "1 plant" or "2 plants".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few of a list, and how many follow.
pub fn listed(items: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 6;
    let shown: Vec<&str> = items.iter().take(SHOWN).map(AsRef::as_ref).collect();
    match items.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
