//! The file: a line that names the format, and then MessagePack values, one after another.

use serde::Serialize;

use crate::{MOST_BYTES, Step};

/// Beside a plan's tables.
pub const FILE_NAME: &str = "certificate.bin";

const MARK: &str = "depotwise certificate ";
const VERSION: &str = "1";
/// The first line and the claim take less than this.
const MOST_HEAD_BYTES: usize = 1000;

/// Nothing in it is to be trusted.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    /// As `instance.toml` spells it.
    pub model: String,
    /// What the run claimed. It only tells the verifier when to stop.
    pub claim: f64,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    #[error("it is not a certificate of depotwise")]
    NoCertificate,
    #[error("it has format {0}, and this version of depotwise reads format {VERSION}")]
    Version(u32),
    #[error("it is larger than any certificate may be")]
    TooLarge,
    #[error("it is damaged after byte {0}")]
    Damaged(usize),
}

pub(crate) fn head(model: &str, claim: f64) -> Vec<u8> {
    let mut bytes = format!("{MARK}{VERSION}\n").into_bytes();
    append(&mut bytes, &(model, claim));
    bytes
}

pub(crate) fn append(bytes: &mut Vec<u8>, value: &impl Serialize) {
    rmp_serde::encode::write(bytes, value).expect("a vector takes any step");
}

impl Certificate {
    /// No file is longer.
    pub const MOST_FILE_BYTES: usize = MOST_BYTES + MOST_HEAD_BYTES;

    pub fn read(bytes: &[u8]) -> Result<Self, ReadError> {
        if bytes.len() > Self::MOST_FILE_BYTES {
            return Err(ReadError::TooLarge);
        }
        let marked = bytes.strip_prefix(MARK.as_bytes());
        let mut lines = (marked.ok_or(ReadError::NoCertificate)?).splitn(2, |&it| it == b'\n');
        let (Some(version), Some(mut rest)) = (lines.next(), lines.next()) else {
            return Err(ReadError::NoCertificate);
        };
        if version != VERSION.as_bytes() {
            let number = String::from_utf8_lossy(version).parse();
            return Err(number.map_or(ReadError::NoCertificate, ReadError::Version));
        }
        let damaged = ReadError::Damaged(bytes.len() - rest.len());
        let (model, claim) = rmp_serde::from_read(&mut rest).or(Err(damaged))?;
        let mut steps = Vec::new();
        while !rest.is_empty() {
            let damaged = ReadError::Damaged(bytes.len() - rest.len());
            steps.push(rmp_serde::from_read(&mut rest).or(Err(damaged))?);
        }
        Ok(Self {
            model,
            claim,
            steps,
        })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = head(&self.model, self.claim);
        self.steps.iter().for_each(|step| append(&mut bytes, step));
        bytes
    }
}
