//! Draws the counts and the model as SVG.

const SPECIES: [(&str, &str); 2] = [("prey", "#0072b2"), ("predators", "#d55e00")];
const LEFT: f64 = 60.0;
const RIGHT: f64 = 700.0;
const TOP: f64 = 70.0;
const BOTTOM: f64 = 370.0;
const FITTED: &str = r#"fill="none" stroke-width="2""#;
const GUESSED: &str = r#"fill="none" stroke-dasharray="4 4" opacity="0.5""#;

/// Each series has both populations at even intervals from time 0 to `end`.
pub fn draw(end: f64, counts: &[[f64; 2]], guessed: &[[f64; 2]], fitted: &[[f64; 2]]) -> String {
    let all = [counts, guessed, fitted].concat().concat();
    let ceiling = 2.0 * (all.into_iter().fold(0.0, f64::max) / 2.0).ceil();
    let x = |time: f64| LEFT + (RIGHT - LEFT) * time / end;
    let y = |population: f64| BOTTOM - (BOTTOM - TOP) * population / ceiling;
    let points = |series: &[[f64; 2]], species: usize| -> Vec<(f64, f64)> {
        let interval = end / (series.len() - 1) as f64;
        let point = |(i, both): (usize, &[f64; 2])| (x(i as f64 * interval), y(both[species]));
        series.iter().enumerate().map(point).collect()
    };

    let mut parts = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="720" height="420" font-family="sans-serif" font-size="13">"#.into(),
        r#"<rect width="720" height="420" fill="white"/>"#.into(),
        text(LEFT, 24.0, r#"font-size="16""#, "Lotka-Volterra model fitted to noisy counts"),
        text(x(end / 2.0), BOTTOM + 38.0, r#"text-anchor="middle""#, "time"),
        text(-y(ceiling / 2.0), 22.0, r#"text-anchor="middle" transform="rotate(-90)""#, "population"),
    ];
    for tick in (0..=ceiling as u32).step_by(2) {
        let level = y(tick.into());
        parts.push(line(&[(LEFT, level), (RIGHT, level)], "#ddd", ""));
        parts.push(text(
            LEFT - 8.0,
            level + 4.0,
            r#"text-anchor="end""#,
            &tick.to_string(),
        ));
    }
    for tick in (0..=end as u32).step_by(3) {
        parts.push(text(
            x(tick.into()),
            BOTTOM + 18.0,
            r#"text-anchor="middle""#,
            &tick.to_string(),
        ));
    }
    for (species, (name, colour)) in SPECIES.into_iter().enumerate() {
        parts.push(line(&points(guessed, species), colour, GUESSED));
        parts.push(line(&points(fitted, species), colour, FITTED));
        parts.extend(
            points(counts, species)
                .into_iter()
                .map(|at| dot(at, colour)),
        );
        parts.push(text(
            LEFT + 45.0 * species as f64,
            52.0,
            &format!(r#"fill="{colour}""#),
            name,
        ));
    }
    parts.extend([
        dot((430.0, 48.0), "#333"),
        text(440.0, 52.0, "", "counts"),
        line(&[(505.0, 48.0), (530.0, 48.0)], "#333", FITTED),
        text(536.0, 52.0, "", "fit"),
        line(&[(575.0, 48.0), (600.0, 48.0)], "#333", GUESSED),
        text(606.0, 52.0, "", "initial guess"),
        "</svg>\n".into(),
    ]);
    parts.join("\n")
}

fn text(x: f64, y: f64, style: &str, words: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" {style}>{words}</text>"#)
}

fn line(points: &[(f64, f64)], colour: &str, style: &str) -> String {
    let points: Vec<String> = points
        .iter()
        .map(|(x, y)| format!("{x:.1},{y:.1}"))
        .collect();
    format!(
        r#"<polyline points="{}" stroke="{colour}" {style}/>"#,
        points.join(" ")
    )
}

fn dot((x, y): (f64, f64), colour: &str) -> String {
    format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="{colour}"/>"#)
}
