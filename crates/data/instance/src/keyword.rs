//! Options that are spelt the same in files, in configs and on the command line.

use crate::words::{folded, nearest};

/// An option with a fixed set of spellings. [`keywords!`](crate::keywords) implements it.
pub trait Keyword: Copy + PartialEq + 'static {
    const WORDS: &'static [(&'static str, Self)];

    fn word(self) -> &'static str {
        let found = Self::WORDS.iter().find(|(_, option)| *option == self);
        found.map_or("", |(word, _)| word)
    }

    /// Case and punctuation do not matter.
    fn parse(text: &str) -> Result<Self, UnknownKeyword> {
        let found = Self::WORDS
            .iter()
            .find(|(word, _)| folded(word) == folded(text));
        let words = || {
            Self::WORDS
                .iter()
                .map(|&(word, _)| word)
                .collect::<Vec<_>>()
        };
        (found.map(|&(_, option)| option)).ok_or_else(|| UnknownKeyword::new(text, &words()))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{typed:?} is not known; {remedy}")]
pub struct UnknownKeyword {
    typed: String,
    pub(crate) remedy: String,
}

/// The one of `words` that a text spells, whatever its case and punctuation.
pub fn keyword_among(text: &str, words: &[&'static str]) -> Result<&'static str, UnknownKeyword> {
    let found = words.iter().find(|word| folded(word) == folded(text));
    (found.copied()).ok_or_else(|| UnknownKeyword::new(text, words))
}

impl UnknownKeyword {
    fn new(typed: &str, words: &[&str]) -> Self {
        let near = nearest(typed, words.iter().copied());
        let near = near.map(|word| format!("did you mean {word:?}? Otherwise "));
        let (near, words) = (near.unwrap_or_default(), words.join(", "));
        Self {
            typed: typed.to_owned(),
            remedy: format!("{near}use one of {words}"),
        }
    }
}

/// Spells an enum's variants, for [`Keyword`], `Display`, `FromStr` and serde alike.
#[macro_export]
macro_rules! keywords {
    ($options:ty { $($word:literal => $variant:ident),* $(,)? }) => {
        impl $crate::toolkit::Keyword for $options {
            const WORDS: &'static [(&'static str, Self)] = &[$(($word, Self::$variant)),*];
        }

        impl std::fmt::Display for $options {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                out.pad($crate::toolkit::Keyword::word(*self))
            }
        }

        impl std::str::FromStr for $options {
            type Err = $crate::UnknownKeyword;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                $crate::toolkit::Keyword::parse(text)
            }
        }

        impl serde::Serialize for $options {
            fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
                out.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $options {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let text = <String as serde::Deserialize>::deserialize(from)?;
                text.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}
