//! Certificates that are still well formed, but no longer what a method wrote.

use certificate::{Certificate, Step};
use rand::seq::IndexedMutRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

/// With one to three changes, and a claim that is too high.
pub fn tampered(certificate: &Certificate, seed: u64) -> Certificate {
    let (mut changed, mut random) = (certificate.clone(), ChaCha8Rng::seed_from_u64(seed));
    changed.claim = match random.random_bool(0.5) {
        true => f64::INFINITY,
        false => changed.claim + changed.claim.abs() + 1.0,
    };
    for _ in 0..random.random_range(1..=3) {
        if changed.steps.is_empty() {
            break;
        }
        let [one, other] = [(); 2].map(|()| random.random_range(0..changed.steps.len()));
        match random.random_range(0..10) {
            0 => _ = changed.steps.remove(one),
            1 => changed.steps.truncate(one),
            2 => changed.steps.swap(one, other),
            3 => changed.steps.push(changed.steps[one].clone()),
            _ => change_step(&mut changed.steps[one], &mut random),
        }
    }
    changed
}

fn change_step(step: &mut Step, random: &mut ChaCha8Rng) {
    let mut value = serde_json::to_value(&*step).expect("a step has only plain data");
    change(&mut value, random);
    if let Ok(changed) = serde_json::from_value(value) {
        *step = changed;
    }
}

/// One number or list somewhere within it, or every number of a list.
fn change(value: &mut Value, random: &mut ChaCha8Rng) {
    match value {
        Value::Object(fields) => {
            let mut fields: Vec<_> = fields.values_mut().collect();
            (fields.choose_mut(random).into_iter()).for_each(|it| change(it, random));
        }
        Value::Array(items) if !items.is_empty() => {
            let place = random.random_range(0..items.len());
            match random.random_range(0..8) {
                0 => _ = items.remove(place),
                1 => items.push(items[place].clone()),
                2 => items.iter_mut().for_each(|it| change(it, random)),
                _ => change(&mut items[place], random),
            }
        }
        Value::Number(number) => {
            *value = match (number.as_i64(), number.as_f64()) {
                (Some(whole), _) => {
                    (whole + [-2, -1, 1, 2, -whole][random.random_range(0..5)]).into()
                }
                (_, real) => {
                    let factors = [0.0, -1.0, 0.5, 0.99, 1.01, 2.0, 1e6, -1e6, 1e200];
                    (real.unwrap_or(0.0) * factors[random.random_range(0..factors.len())]).into()
                }
            }
        }
        _ => {}
    }
}
