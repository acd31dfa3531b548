//! Draws a diagnostic. The output is short however long the lines, spans and messages are.

use super::{Label, Report, Severity, Sources, Span};
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use std::borrow::Cow;
use std::ops::Range;

/// A line longer than this many bytes is cut down to the part around its label.
const LONG_LINE: usize = 240;
/// How many bytes of such a line are kept on each side of the label's start.
const WINDOW: usize = 48;
/// A span over more lines than this is marked on its first line only.
const MAX_SPAN_LINES: usize = 6;
const MAX_MESSAGE: usize = 1500;

pub fn render(report: &Report, sources: &Sources, colour: bool) -> String {
    let level = match report.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let mut group = Group::with_title(level.primary_title(clip(&report.message)));
    let primary = report.primary.iter().map(|label| (AnnotationKind::Primary, label));
    let secondary = report.secondary.iter().map(|label| (AnnotationKind::Context, label));
    let mut marks: Vec<Mark> = primary.chain(secondary).map(|(kind, label)| Mark::new(kind, label, sources)).collect();
    let mut corrections = Vec::new();
    while let Some(first) = marks.first() {
        group = if first.on_long_line {
            let mark = marks.remove(0);
            let (window, place_in_window) = window(&mark, sources);
            corrections.push((place_in_window, sources.place(mark.span)));
            group.element(window)
        } else {
            let file = first.span.file;
            let together = marks.extract_if(.., |mark| mark.span.file == file && !mark.on_long_line).collect();
            draw_whole(group, together, sources)
        };
    }
    let notes = report.notes.iter().map(|note| Level::NOTE.message(clip(note)));
    let hints = report.hints.iter().map(|hint| Level::HELP.with_name("hint").message(clip(hint)));
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    let drawn = renderer.render(&[group.elements(notes.chain(hints))]);
    corrections
        .iter()
        .fold(drawn, |drawn, (shown, real)| drawn.replacen(&format!("{shown}\n"), &format!("{real}\n"), 1))
}

/// A label whose span has been cut to what will be drawn.
struct Mark<'a> {
    kind: AnnotationKind,
    span: Span,
    message: Option<Cow<'a, str>>,
    /// The whole lines that the span touches, without the last line feed.
    lines: Range<usize>,
    on_long_line: bool,
}

impl<'a> Mark<'a> {
    fn new(kind: AnnotationKind, label: &'a Label, sources: &Sources) -> Mark<'a> {
        let text = sources.text(label.span.file);
        let line_end = |at: usize| text[at..].find('\n').map_or(text.len(), |offset| at + offset);
        let start = text.floor_char_boundary(label.span.start as usize);
        let mut end = text.floor_char_boundary(label.span.end as usize).max(start);
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let is_awkward = |(index, line): (usize, &str)| index >= MAX_SPAN_LINES || line.len() > LONG_LINE;
        if text[line_start..line_end(end)].lines().enumerate().any(is_awkward) {
            end = end.min(line_end(start));
        }
        Mark {
            kind,
            span: Span::new(label.span.file, start..end),
            message: (!label.message.is_empty()).then(|| clip(&label.message)),
            lines: line_start..line_end(end),
            on_long_line: line_end(start) - line_start > LONG_LINE,
        }
    }
}

/// Draws marks of one file in one excerpt.
fn draw_whole<'a>(group: Group<'a>, marks: Vec<Mark<'a>>, sources: &'a Sources) -> Group<'a> {
    let file = marks[0].span.file;
    let start = marks.iter().map(|mark| mark.lines.start).min().unwrap_or(0);
    let end = marks.iter().map(|mark| mark.lines.end).max().unwrap_or(0);
    let annotations = marks.into_iter().map(|mark| {
        let range = mark.span.range();
        mark.kind.span(range.start - start..range.end - start).label(mark.message)
    });
    let line = sources.position(Span::new(file, start..start)).line;
    let snippet = Snippet::source(&sources.text(file)[start..end]).line_start(line).path(sources.name(file));
    group.element(snippet.annotations(annotations))
}

/// A window on a long line, and the place that will be printed above it, whose column is not the file's.
fn window<'a>(mark: &Mark<'a>, sources: &'a Sources) -> (Snippet<'a, Annotation<'a>>, String) {
    let text = sources.text(mark.span.file);
    let range = mark.span.range();
    let start = text.floor_char_boundary(range.start.saturating_sub(WINDOW)).max(mark.lines.start);
    let end = text.floor_char_boundary(range.start + WINDOW).min(mark.lines.end);
    let before = if start > mark.lines.start { "..." } else { "" };
    let after = if end < mark.lines.end { "..." } else { "" };
    let shifted = |at: usize| at.min(end) - start + before.len();
    let annotation = mark.kind.span(shifted(range.start)..shifted(range.end)).label(mark.message.clone());
    let (name, line) = (sources.name(mark.span.file), sources.position(mark.span).line);
    let column = before.len() + text[start..range.start].chars().count() + 1;
    let window = Snippet::source(format!("{before}{}{after}", &text[start..end])).line_start(line).path(name);
    (window.annotation(annotation), format!("{name}:{line}:{column}"))
}

fn clip(message: &str) -> Cow<'_, str> {
    if message.len() <= MAX_MESSAGE {
        return Cow::Borrowed(message);
    }
    let head = &message[..message.floor_char_boundary(MAX_MESSAGE * 2 / 3)];
    let tail = &message[message.floor_char_boundary(message.len() - MAX_MESSAGE / 3)..];
    Cow::Owned(format!("{head} ... {tail}"))
}
