//! How often to try something that may have stopped paying.

/// Each try in vain doubles the turns that are skipped before the next, up to a limit.
pub(crate) struct Backoff {
    longest: u32,
    pause: u32,
    skipped: u32,
}

impl Backoff {
    pub fn up_to(longest: u32) -> Self {
        Self {
            longest,
            pause: 0,
            skipped: 0,
        }
    }

    /// Counts a turn.
    pub fn is_due(&mut self) -> bool {
        self.skipped = if self.skipped < self.pause {
            self.skipped + 1
        } else {
            0
        };
        self.skipped == 0
    }

    pub fn note(&mut self, has_paid: bool) {
        self.pause = if has_paid {
            0
        } else {
            (2 * self.pause + 1).min(self.longest)
        };
    }
}

#[cfg(test)]
mod tests {
    use super::Backoff;

    #[test]
    fn pauses_double_up_to_the_limit_and_end_with_a_success() {
        let mut backoff = Backoff::up_to(5);
        let mut tried = Vec::new();
        for turn in 0..21 {
            if backoff.is_due() {
                tried.push(turn);
                backoff.note(turn == 18);
            }
        }
        assert_eq!(tried, [0, 2, 6, 12, 18, 19]);
    }
}
