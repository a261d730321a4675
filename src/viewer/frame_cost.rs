//! Takes out of a frame what a software renderer on two cores cannot afford.

use bevy::asset::uuid_handle;
use bevy::core_pipeline::blit::{BlitPipeline, init_blit_pipeline};
use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::prelude::*;
use bevy::render::render_resource::{PipelineCache, SpecializedRenderPipelines, TextureFormat};
use bevy::render::{Render, RenderApp, RenderStartup, RenderSystems};
use bevy_egui::render::systems::{EguiPipelines, queue_pipelines_system};
use bevy_egui::render::{EguiPipeline, EguiPipelineKey};

const BLIT: Handle<Shader> = uuid_handle!("0b7e5d1c-8f43-4a6e-b1d2-64c9a3f7e815");
/// The most that glibc's allocator adapts to.
const LARGEST_REUSED_BLOCK: usize = 31 << 20;

/// Call once all systems are added.
pub fn lower(app: &mut App) {
    // Once glibc has seen so large a block freed, it keeps the driver's buffers from frame to frame
    // instead of having the kernel clear new pages for them.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(
        LARGEST_REUSED_BLOCK,
    )));

    let source = include_str!("../../assets/shaders/blit.wgsl");
    let mut shaders = app.world_mut().resource_mut::<Assets<Shader>>();
    _ = shaders.insert(&BLIT, Shader::from_wgsl(source, "blit.wgsl"));
    let copy_plainly = |mut blit: ResMut<BlitPipeline>| blit.fragment_shader = BLIT;
    let blend_in_srgb = blend_in_srgb.in_set(RenderSystems::Queue);
    (app.sub_app_mut(RenderApp))
        .add_systems(RenderStartup, copy_plainly.after(init_blit_pipeline))
        .add_systems(Render, blend_in_srgb.after(queue_pipelines_system));

    // Handing hundreds of idle systems to other threads takes longer than running them.
    for part in app.sub_apps_mut().iter_mut() {
        for (_, schedule) in part.world_mut().resource_mut::<Schedules>().iter_mut() {
            schedule.set_executor(SingleThreadedExecutor::new());
        }
    }
}

/// The window's camera keeps sRGB values as plain numbers, which `bevy_egui` does not allow for.
fn blend_in_srgb(
    mut chosen: ResMut<EguiPipelines>,
    mut variants: ResMut<SpecializedRenderPipelines<EguiPipeline>>,
    (cache, pipeline): (Res<PipelineCache>, Res<EguiPipeline>),
) {
    let target_format = TextureFormat::Rgba8Unorm;
    for id in chosen.0.values_mut() {
        *id = variants.specialize(&cache, &pipeline, EguiPipelineKey { target_format });
    }
}
