//! Options that are spelt the same in files, in configs and on the command line.

use crate::words::{folded, nearest};

pub(crate) trait Keyword: Copy + PartialEq + 'static {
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
        found.map(|&(_, option)| option).ok_or_else(|| {
            let words: Vec<_> = Self::WORDS.iter().map(|&(word, _)| word).collect();
            let near = nearest(text, words.iter().copied());
            let near = near.map(|word| format!("did you mean {word:?}? Otherwise "));
            UnknownKeyword {
                typed: text.to_owned(),
                remedy: format!(
                    "{}use one of {}",
                    near.unwrap_or_default(),
                    words.join(", ")
                ),
            }
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{typed:?} is not known; {remedy}")]
pub struct UnknownKeyword {
    typed: String,
    pub(crate) remedy: String,
}

/// Spells an enum's variants, for [`Keyword`], `Display`, `FromStr` and serde alike.
macro_rules! keywords {
    ($options:ty { $($word:literal => $variant:ident),* $(,)? }) => {
        impl $crate::keyword::Keyword for $options {
            const WORDS: &'static [(&'static str, Self)] = &[$(($word, Self::$variant)),*];
        }

        impl std::fmt::Display for $options {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                out.pad($crate::keyword::Keyword::word(*self))
            }
        }

        impl std::str::FromStr for $options {
            type Err = $crate::UnknownKeyword;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                $crate::keyword::Keyword::parse(text)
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

pub(crate) use keywords;
