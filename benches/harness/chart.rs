//! Draws each benchmark's ratio to its peer as a bar.

use crate::running::{GROUPS, Row};

const WIDTH: f64 = 720.0;
const LEFT: f64 = 200.0;
const RIGHT: f64 = 50.0;
const TOP: f64 = 56.0;
const LINE: f64 = 18.0;

/// The SVG text, unless no benchmark had a peer.
pub fn draw(rows: &[Row]) -> Option<String> {
    let greatest = rows.iter().filter_map(Row::ratio).reduce(f64::max)?;
    let step = if greatest > 3.0 { (greatest / 8.0).ceil() } else { 0.25 };
    let ticks = (greatest.max(1.0) / step).ceil();
    let x = |ratio: f64| LEFT + ratio / (ticks * step) * (WIDTH - LEFT - RIGHT);

    let mut bars = String::new();
    let mut y = TOP;
    for group in GROUPS {
        let in_group = rows.iter().filter(|row| row.group == group);
        let mut compared: Vec<_> = in_group.filter_map(|row| Some((row.ratio()?, &row.name, row.peer?.0))).collect();
        compared.sort_by(|left, right| left.0.total_cmp(&right.0));
        if !compared.is_empty() {
            y += LINE;
            bars += &text(12.0, y, "font-weight=\"bold\"", group);
        }
        for (ratio, name, peer) in compared {
            y += LINE;
            let label = if peer == "ocamlopt" { name.clone() } else { format!("{name} ({peer})") };
            let (top, length) = (y - 11.0, x(ratio) - LEFT);
            let colour = if ratio <= 1.0 { "#2a7ab0" } else { "#d0662b" };
            bars += &text(LEFT - 8.0, y, "text-anchor=\"end\"", &label);
            bars +=
                &format!("<rect x=\"{LEFT}\" y=\"{top}\" width=\"{length:.1}\" height=\"13\" fill=\"{colour}\"/>\n");
            bars += &text(x(ratio) + 5.0, y, "", &format!("{ratio:.2}"));
        }
    }

    let (bottom, height) = (y + 8.0, y + 20.0);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" \
         font-family=\"sans-serif\" font-size=\"12\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
    );
    let title = "CPU time of cpsc's code over ocamlopt's, or Chez Scheme's where marked (shorter is faster)";
    svg += &text(12.0, 22.0, "font-size=\"14\"", title);
    for ratio in (0..=ticks as u32).map(|tick| f64::from(tick) * step) {
        let (at, colour) = (x(ratio), if ratio == 1.0 { "#333" } else { "#ddd" });
        svg += &format!("<path d=\"M{at:.1} {TOP}V{bottom}\" stroke=\"{colour}\"/>\n");
        svg += &text(at, TOP - 6.0, "text-anchor=\"middle\"", &ratio.to_string());
    }
    Some(svg + &bars + "</svg>\n")
}

fn text(x: f64, y: f64, attributes: &str, words: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y}\" {attributes}>{words}</text>\n")
}
