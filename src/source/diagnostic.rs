//! Errors and warnings, as data.

use super::Span;

pub type Result<T> = std::result::Result<T, Diagnostic>;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Severity {
    Error,
    Warning,
}

/// A second place that explains a diagnostic.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    /// Starts in lower case and has no full stop.
    pub message: String,
    pub span: Option<Span>,
    pub labels: Vec<Label>,
    /// Whole sentences.
    pub notes: Vec<String>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::unplaced(message).or_at(span)
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(span, message) }
    }

    /// An error that has no place in any text. The message names the file, if there is one.
    pub fn unplaced(message: impl Into<String>) -> Diagnostic {
        let (severity, message) = (Severity::Error, message.into());
        Diagnostic { severity, message, span: None, labels: Vec::new(), notes: Vec::new() }
    }

    /// Gives a place to a diagnostic that has none.
    pub fn or_at(mut self, span: Span) -> Diagnostic {
        self.span.get_or_insert(span);
        self
    }

    pub fn label(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.labels.push(Label { span, message: message.into() });
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    /// Adds a note with the known name that `wrong` is likely to be a slip for, if there is one.
    pub fn suggest<S: AsRef<str>>(self, wrong: &str, known: impl IntoIterator<Item = S>) -> Self {
        match nearest(wrong, known) {
            Some(name) => self.note(format!("Did you mean `{name}`?")),
            None => self,
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// The known name closest to `wrong`, if few edits separate them. The order of `known` does not
/// matter.
fn nearest<S: AsRef<str>>(wrong: &str, known: impl IntoIterator<Item = S>) -> Option<String> {
    const CHARACTERS_PER_EDIT: usize = 3;
    const MOST_EDITS: usize = 3;
    const LONGEST_NAME: usize = 100;

    let (folded, length) = (wrong.to_lowercase(), wrong.chars().count());
    if length > LONGEST_NAME {
        return None;
    }
    let allowed = ((length + 1) / CHARACTERS_PER_EDIT).min(MOST_EDITS);
    let close = known.into_iter().filter_map(|name| {
        let name = name.as_ref();
        if name == wrong || name.chars().count().abs_diff(length) > allowed {
            return None;
        }
        let edits = strsim::osa_distance(&folded, &name.to_lowercase());
        (edits <= allowed).then(|| (edits, name.to_owned()))
    });
    close.min().map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn only_near_names_are_suggested() {
        let known = ["print", "sprint", "array", "y"];
        assert_eq!(nearest("pritn", known).as_deref(), Some("print"));
        assert_eq!(nearest("ARRAY", known).as_deref(), Some("array"));
        assert_eq!(nearest("x", known), None);
        assert_eq!(nearest("object", known), None);
    }
}
