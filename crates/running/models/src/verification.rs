//! Which verifier an instance has. It is chosen here so that no model's crate, and so no method,
//! can reach one.

use std::any::Any;
use std::path::Path;

use certificate::Certificate;
use instance::Instance;
use plan::record::{Unverified, read_certificate};
use verifier::Refusal;

pub(crate) fn verified_bound(instance: &dyn Any, folder: &Path) -> Result<Option<f64>, Unverified> {
    let Some(certificate) = read_certificate(folder)? else {
        return Ok(None);
    };
    match verify(instance, &certificate) {
        Ok(bound) if bound.is_finite() => Ok(Some(bound)),
        Ok(_) => Err(Unverified::new(folder, "its steps give no finite one")),
        Err(refusal) => Err(Unverified::new(folder, refusal)),
    }
}

fn verify(instance: &dyn Any, certificate: &Certificate) -> Result<f64, Refusal> {
    if let Some(network) = instance.downcast_ref::<flow::Network>() {
        return verifier::verify_flow(network, certificate);
    }
    match instance.downcast_ref() {
        Some(Instance::Location(it)) => verifier::verify_facility_location(it, certificate),
        _ => Err(Refusal::OtherModel),
    }
}
