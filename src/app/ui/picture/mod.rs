//! Any part of the window as a PNG or SVG file, made from the shapes that were drawn there.

mod raster;
mod svg;

use eframe::egui::epaint::ClippedShape;
use eframe::egui::{Context, LayerId, Rect, Shape};

use crate::app::model::request::action::Action;
use crate::app::model::request::file_use::{FileUse, PictureFormat};
use crate::app::model::state::State;
use crate::app::ui::output::Output;

/// Asks where to save the plot that the user chose, if they did. Call it once all is drawn.
pub fn offer(ctx: &Context, state: &State, out: &mut Output) {
    let Some((name, format)) = out.picture else {
        return;
    };
    let Some(&(_, area)) = out.plots.iter().find(|plot| plot.0 == name) else {
        return;
    };
    out.push(match capture(ctx, area, format) {
        Ok(bytes) => {
            let file_use = FileUse::Picture(format, bytes.into());
            let suggestion = state.suggest(&file_use);
            Action::Browse(file_use, suggestion)
        }
        Err(error) => Action::Fail(error.to_string()),
    });
}

/// The file for what the panels have drawn inside `area` in this pass. Menus and tooltips lie on
/// other layers, and so stay out of it.
fn capture(ctx: &Context, area: Rect, format: PictureFormat) -> anyhow::Result<Vec<u8>> {
    let background =
        Shape::rect_filled(area.expand(2.0), 0.0, ctx.global_style().visuals.panel_fill);
    let mut shapes = vec![ClippedShape::new(area, background)];
    ctx.graphics(|layers| {
        let drawn = layers.get(LayerId::background()).into_iter();
        for ClippedShape {
            clip_rect, shape, ..
        } in drawn.flat_map(|list| list.all_entries())
        {
            let clip_rect = clip_rect.intersect(area);
            if clip_rect.is_positive() && clip_rect.intersects(shape.visual_bounding_rect()) {
                shapes.push(ClippedShape::new(clip_rect, shape.clone()));
            }
        }
    });
    match format {
        PictureFormat::Png => raster::png(ctx, shapes, area),
        PictureFormat::Svg => Ok(svg::document(&shapes, area).into_bytes()),
    }
}
