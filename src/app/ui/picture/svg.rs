//! egui's shapes as SVG. Traces stay lines and text stays text.

use eframe::egui::epaint::{ClippedShape, ColorMode, TextShape};
use eframe::egui::{Color32, Pos2, Rect, Shape, Stroke, pos2};
use quick_xml::escape::escape;

use crate::app::ui::theme;

pub fn document(shapes: &[ClippedShape], area: Rect) -> String {
    let (width, height) = (area.width(), area.height());
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"{} {} {width} {height}\" font-family=\"Inter, Helvetica, Arial, sans-serif\" \
         stroke-linejoin=\"round\">\n",
        area.left(),
        area.top()
    );
    for (id, group) in shapes
        .chunk_by(|a, b| a.clip_rect == b.clip_rect)
        .enumerate()
    {
        svg += &format!(
            "<clipPath id=\"c{id}\"><rect {}/></clipPath>\n<g clip-path=\"url(#c{id})\">\n",
            place(group[0].clip_rect)
        );
        svg.extend(group.iter().map(|clipped| element(&clipped.shape)));
        svg += "</g>\n";
    }
    svg + "</svg>\n"
}

fn element(shape: &Shape) -> String {
    match shape {
        Shape::Vec(shapes) => shapes.iter().map(element).collect(),
        Shape::LineSegment { points, stroke } => line(points, false, Color32::TRANSPARENT, *stroke),
        Shape::Path(path) => {
            let colour = match path.stroke.color {
                ColorMode::Solid(colour) => colour,
                ColorMode::UV(_) => Color32::GRAY,
            };
            line(
                &path.points,
                path.closed,
                path.fill,
                Stroke::new(path.stroke.width, colour),
            )
        }
        Shape::Band(band) => {
            let top = band.points.iter().map(|point| pos2(point.x, point.y.min));
            let bottom = band
                .points
                .iter()
                .rev()
                .map(|point| pos2(point.x, point.y.max));
            line(
                &top.chain(bottom).collect::<Vec<_>>(),
                true,
                band.fill,
                band.stroke,
            )
        }
        Shape::Rect(rect) => format!(
            "<rect {} rx=\"{}\" {}/>\n",
            place(rect.rect),
            rect.corner_radius.nw,
            style(rect.fill, rect.stroke)
        ),
        Shape::Circle(circle) => format!(
            "<circle cx=\"{:.2}\" cy=\"{:.2}\" r=\"{}\" {}/>\n",
            circle.center.x,
            circle.center.y,
            circle.radius,
            style(circle.fill, circle.stroke)
        ),
        Shape::Mesh(mesh) => {
            let triangles = mesh.triangles().map(|triangle| {
                let corners = triangle.map(|index| mesh.vertices[index as usize]);
                line(
                    &corners.map(|corner| corner.pos),
                    true,
                    corners[0].color,
                    Stroke::NONE,
                )
            });
            format!(
                "<g shape-rendering=\"crispEdges\">\n{}</g>\n",
                triangles.collect::<String>()
            )
        }
        Shape::Text(shape) => text(shape),
        // No plot draws the other kinds.
        _ => String::new(),
    }
}

fn line(points: &[Pos2], closed: bool, fill: Color32, stroke: Stroke) -> String {
    let points: Vec<String> = points
        .iter()
        .map(|point| format!("{:.2},{:.2}", point.x, point.y))
        .collect();
    let tag = if closed { "polygon" } else { "polyline" };
    format!(
        "<{tag} points=\"{}\" {}/>\n",
        points.join(" "),
        style(fill, stroke)
    )
}

fn text(shape: &TextShape) -> String {
    let Some(format) = shape
        .galley
        .job
        .sections
        .first()
        .map(|section| &section.format)
    else {
        return String::new();
    };
    let colour = shape.override_text_color.unwrap_or(match format.color {
        Color32::PLACEHOLDER => shape.fallback_color,
        colour => colour,
    });
    let rows = shape.galley.rows.iter().filter_map(|row| {
        let start = row.pos + row.glyphs.first()?.pos.to_vec2();
        // XML has no way to write most control characters.
        let content: String = row
            .glyphs
            .iter()
            .map(|glyph| glyph.chr)
            .filter(|c| !c.is_control())
            .collect();
        Some(format!(
            "<text transform=\"translate({:.2} {:.2}) rotate({:.0})\" x=\"{:.2}\" y=\"{:.2}\" \
             font-size=\"{}\" font-weight=\"{}\" xml:space=\"preserve\" {}>{}</text>\n",
            shape.pos.x,
            shape.pos.y,
            shape.angle.to_degrees(),
            start.x,
            start.y,
            format.font_id.size,
            if theme::is_strong(&format.font_id) {
                600
            } else {
                400
            },
            paint("fill", colour),
            escape(&content)
        ))
    });
    rows.collect()
}

fn place(rect: Rect) -> String {
    format!(
        "x=\"{:.2}\" y=\"{:.2}\" width=\"{:.2}\" height=\"{:.2}\"",
        rect.left(),
        rect.top(),
        rect.width().max(0.0),
        rect.height().max(0.0)
    )
}

fn style(fill: Color32, stroke: Stroke) -> String {
    let fill = paint("fill", fill);
    if stroke.is_empty() {
        fill
    } else {
        format!(
            "{fill} {} stroke-width=\"{}\"",
            paint("stroke", stroke.color),
            stroke.width
        )
    }
}

fn paint(property: &str, colour: Color32) -> String {
    let [red, green, blue, alpha] = colour.to_srgba_unmultiplied();
    let opaque = format!("{property}=\"#{red:02x}{green:02x}{blue:02x}\"");
    match alpha {
        0 => format!("{property}=\"none\""),
        255 => opaque,
        _ => format!(
            "{opaque} {property}-opacity=\"{:.3}\"",
            f32::from(alpha) / 255.0
        ),
    }
}
