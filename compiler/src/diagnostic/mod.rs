//! Errors and warnings as values, the source texts they point into, and the one renderer that draws them.

mod decode;
mod render;
mod sources;

pub use sources::{FileId, Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// A place in the source and what is said about it, which may be nothing.
#[derive(Clone, Debug)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

/// One pointer wide, so that a `Result` that may hold one stays small. Its fields are those of [`Report`].
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Report>);

#[derive(Clone, Debug)]
pub struct Report {
    pub severity: Severity,
    pub message: String,
    /// Absent when the fault is in no text, such as a missing file.
    pub primary: Option<Label>,
    pub secondary: Vec<Label>,
    pub notes: Vec<String>,
    pub hints: Vec<String>,
}

impl std::ops::Deref for Diagnostic {
    type Target = Report;

    fn deref(&self) -> &Report {
        &self.0
    }
}

impl Diagnostic {
    fn new(severity: Severity, span: Option<Span>, message: String) -> Diagnostic {
        let primary = span.map(|span| Label { span, message: String::new() });
        let (secondary, notes, hints) = Default::default();
        Diagnostic(Box::new(Report { severity, message, primary, secondary, notes, hints }))
    }

    pub fn error(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, Some(span), message.into())
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning, Some(span), message.into())
    }

    /// An error with no place, drawn as one line.
    pub fn general(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, None, message.into())
    }

    /// Refuses a construct by name. `subject` ends with its verb: "objects are", "`external` is".
    pub fn outside_language(span: Span, subject: &str) -> Diagnostic {
        Diagnostic::error(span, format!("{subject} outside the language")).label("not supported by cpsc")
    }

    /// Sets the words under the primary span.
    pub fn label(mut self, message: impl Into<String>) -> Diagnostic {
        if let Some(primary) = &mut self.0.primary {
            primary.message = message.into();
        }
        self
    }

    /// Points at another place, which may be in another file.
    pub fn secondary(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.0.secondary.push(Label { span, message: message.into() });
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.0.notes.push(note.into());
        self
    }

    /// Says what to do about it.
    pub fn hint(mut self, hint: impl Into<String>) -> Diagnostic {
        self.0.hints.push(hint.into());
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Draws the message with an excerpt under `FILE:LINE:COLUMN`. The text has no final newline.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        render::render(self, sources, colour)
    }
}
