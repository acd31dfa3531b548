//! The host's environment, under the variables that the run has set. Other threads may be reading the host's own.

use alloc::collections::BTreeMap;
use alloc::ffi::CString;
use alloc::vec::Vec;
use core::ffi::CStr;

use crate::libc;
use crate::routines::failure::{Failure, Result};
use crate::routines::spawn::process_environment;

/// Each name that was set, with its whole `NAME=value`.
#[derive(Default)]
pub struct Environment(BTreeMap<Vec<u8>, CString>);

impl Environment {
    pub fn set(&mut self, name: &CStr, value: &CStr) -> Result {
        let (name, invalid) = (name.to_bytes(), Failure::System(libc::EINVAL));
        if name.is_empty() || name.contains(&b'=') {
            return Err(invalid);
        }
        self.0.insert(name.to_vec(), CString::new([name, b"=", value.to_bytes()].concat()).map_err(|_| invalid)?);
        Ok(())
    }

    /// The value, if the run has set one.
    pub fn own_value(&self, name: &[u8]) -> Option<&[u8]> {
        Some(&self.0.get(name)?.to_bytes()[name.len() + 1..])
    }

    pub fn entries(&self) -> Vec<CString> {
        let mut entries = process_environment();
        entries
            .retain(|entry| !self.0.contains_key(entry.to_bytes().split(|&byte| byte == b'=').next().unwrap_or(b"")));
        entries.extend(self.0.values().cloned());
        entries
    }
}
