//! The few definitions of the library that inference has rules for. Each is recognised once, where it is defined.

use crate::typed::{DeclId, ValueId};

#[derive(Default)]
pub struct Known {
    pub format: Option<DeclId>,
    pub reference: Option<DeclId>,
    pub buffer: Option<DeclId>,
    pub scan_buffer: Option<DeclId>,
    pub out_channel: Option<DeclId>,
    /// The functions of one argument that always raise.
    pub raisers: Vec<ValueId>,
}

impl Known {
    /// To be told of each type of the library. `stdlib.ml` is read first, so its types win.
    pub fn note_type(&mut self, name: &str, decl: DeclId) {
        let role = match name {
            "format6" => &mut self.format,
            "ref" => &mut self.reference,
            "buffer" => &mut self.buffer,
            "scanbuf" => &mut self.scan_buffer,
            "out_channel" => &mut self.out_channel,
            _ => return,
        };
        role.get_or_insert(decl);
    }

    /// To be told of each top-level value of the library.
    pub fn note_value(&mut self, name: &str, id: ValueId) {
        if matches!(name, "failwith" | "invalid_arg") {
            self.raisers.push(id);
        }
    }
}
