//! The 3D camera, and the image that it draws into only when something has changed.

use bevy::camera::{RenderTarget, ScalingMode};
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::light::cluster::{ClusterConfig, GlobalClusterSettings};
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy::render::renderer::RenderAdapterInfo;
use bevy::render::view::NoIndirectDrawing;
use bevy::window::RequestRedraw;
use bevy_egui::{EguiTextureHandle, EguiUserTextures};

use super::{Stage, single};
use crate::picture::palette::{BACKDROP, Theme, mix};
use crate::viewer::theme;

/// Frames drawn after a change: new meshes and materials take one to reach the GPU.
const FRAMES_TO_SETTLE: u8 = 3;

#[derive(Component)]
pub struct StageCamera {
    image: Handle<Image>,
    shown: Option<(crate::picture::Camera, UVec2, Option<f64>, Theme)>,
    frames_left: u8,
    /// Multisampling halves a software renderer's speed, so there it is kept for still pictures.
    smooths_motion: bool,
}

/// It holds sRGB values as plain numbers, which spares a software renderer a conversion at each step.
fn blank_image(size: UVec2) -> Image {
    Image::new_target_texture(size.x, size.y, TextureFormat::Rgba8Unorm, None)
}

pub fn add_camera(
    mut commands: Commands,
    mut stage: ResMut<Stage>,
    mut images: ResMut<Assets<Image>>,
    mut textures: ResMut<EguiUserTextures>,
    mut clusters: ResMut<GlobalClusterSettings>,
    adapter: Res<RenderAdapterInfo>,
) {
    // There are no lights to sort into clusters.
    clusters.gpu_clustering = None;
    let image = images.add(blank_image(UVec2::ONE));
    stage.texture = textures.add_image(EguiTextureHandle::Strong(image.clone()));
    commands.spawn((
        Camera3d::default(),
        Camera {
            order: -1,
            is_active: false,
            ..default()
        },
        RenderTarget::from(image.clone()),
        (
            Tonemapping::None,
            DebandDither::Disabled,
            ClusterConfig::None,
            NoIndirectDrawing,
        ),
        StageCamera {
            image,
            shown: None,
            frames_left: 0,
            // Bevy does not export the type of this field.
            smooths_motion: format!("{:?}", adapter.device_type) != "Cpu",
        },
    ));
}

/// An orthographic eye is too far for single precision, so it is brought to just before the machine.
fn lens(view: &crate::picture::Camera, orthographic_depth: Option<f64>) -> (Transform, Projection) {
    let [_, up, forward] = view.axes();
    let eye = orthographic_depth.map_or(view.eye, |depth| view.target - forward * depth);
    let near = view.near() as f32;
    let projection = match orthographic_depth {
        Some(depth) => Projection::Orthographic(OrthographicProjection {
            far: 2.0 * depth as f32,
            scaling_mode: ScalingMode::FixedVertical {
                viewport_height: (view.eye.distance(view.target) / view.focal_length(1.0)) as f32,
            },
            ..OrthographicProjection::default_3d()
        }),
        None => Projection::Perspective(PerspectiveProjection {
            fov: view.field_of_view as f32,
            near,
            near_clip_plane: Vec4::new(0.0, 0.0, -1.0, -near),
            ..default()
        }),
    };
    let place = Transform::from_translation(single(eye));
    (place.looking_to(single(forward), single(up)), projection)
}

pub fn aim_camera(
    mut stage: ResMut<Stage>,
    mut images: ResMut<Assets<Image>>,
    mut redraw: MessageWriter<RequestRedraw>,
    camera: Single<(
        &mut StageCamera,
        &mut Camera,
        &mut Transform,
        &mut Projection,
        &mut Msaa,
    )>,
) {
    let (mut own, mut camera, mut transform, mut projection, mut msaa) = camera.into_inner();
    let wanted = stage.camera.map(|camera| {
        (
            camera,
            stage.pixels,
            stage.orthographic_depth,
            theme::current(),
        )
    });
    if let Some((view, size, depth, theme)) = wanted.filter(|_| wanted != own.shown) {
        if own.shown.is_none_or(|(_, before, ..)| before != size) {
            _ = images.insert(&own.image, blank_image(size));
        }
        let backdrop = theme.shade(mix(BACKDROP[0], BACKDROP[1], 0.7));
        let [red, green, blue] = backdrop.map(|channel| f32::from(channel) / 255.0);
        camera.clear_color = Color::linear_rgb(red, green, blue).into();
        (*transform, *projection) = lens(&view, depth);
        (own.shown, stage.has_changed) = (wanted, true);
    }
    own.frames_left = match std::mem::take(&mut stage.has_changed) {
        true => FRAMES_TO_SETTLE,
        false => own.frames_left.saturating_sub(1),
    };
    let is_drawing = own.frames_left > 0;
    if camera.is_active != is_drawing {
        camera.is_active = is_drawing;
    }
    if is_drawing {
        let is_smooth = own.smooths_motion || own.frames_left == 1;
        msaa.set_if_neq(if is_smooth { Msaa::Sample4 } else { Msaa::Off });
        redraw.write(RequestRedraw);
    }
}
