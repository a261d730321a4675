//! The one material: simple light, the section cut, and the colour of checked places.

use bevy::asset::uuid_handle;
use bevy::mesh::MeshVertexBufferLayoutRef;
use bevy::pbr::{MaterialPipeline, MaterialPipelineKey};
use bevy::prelude::*;
use bevy::render::render_resource::{
    AsBindGroup, RenderPipelineDescriptor, ShaderType, SpecializedMeshPipelineError,
};
use bevy::shader::{ShaderDefVal, ShaderRef};

use super::{Scenery, single};
use crate::model;
use crate::model::Id;
use crate::picture::palette::{INK, mix};
use crate::picture::{FIELD_BANDS, Piece, Subject};

const SHADER: Handle<Shader> = uuid_handle!("6f0c2f0e-52a1-4c5b-9d0e-3b7a8e41c9d2");
/// As in the shader.
const MOST_SPOTS: usize = 6;
/// Points between the lines that hatch a cut face.
const HATCH_PITCH: f32 = 7.0;
/// Opacity of the faces and the edges of a see-through piece.
const SEE_THROUGH: [f32; 2] = [0.3, 0.5];

pub struct PartMaterialPlugin;

impl Plugin for PartMaterialPlugin {
    fn build(&self, app: &mut App) {
        let source = include_str!("../../../assets/shaders/part.wgsl");
        let bands = FIELD_BANDS.map(|color| {
            format!(
                "vec3({:?}, {:?}, {:?})",
                srgb(color, 1.0).x,
                srgb(color, 1.0).y,
                srgb(color, 1.0).z
            )
        });
        let source = format!(
            "{source}\nconst BANDS = array<vec3<f32>, {}>({});",
            bands.len(),
            bands.join(", ")
        );
        let mut shaders = app.world_mut().resource_mut::<Assets<Shader>>();
        _ = shaders.insert(&SHADER, Shader::from_wgsl(source, "part.wgsl"));
        app.add_plugins(MaterialPlugin::<PartMaterial>::default());
    }
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
#[bind_group_data(Variant)]
pub struct PartMaterial {
    #[uniform(0)]
    finish: Finish,
    is_cut_face: bool,
}

pub type Likeness = [[u32; 4]; 2];

/// What chooses the shader's code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variant {
    is_cut_face: bool,
    is_cut: bool,
    /// None, two or all: few pieces have any, and each costs time at every pixel.
    spots: u32,
}

impl From<&PartMaterial> for Variant {
    fn from(material: &PartMaterial) -> Self {
        let finish = &material.finish;
        Self {
            is_cut_face: material.is_cut_face,
            is_cut: finish.section != Vec4::W,
            spots: match finish.tints.iter().rposition(|tint| tint.w > 0.0) {
                None => 0,
                Some(0 | 1) => 2,
                Some(_) => MOST_SPOTS as u32,
            },
        }
    }
}

/// The shader explains the fields.
#[derive(ShaderType, Clone, Default)]
struct Finish {
    color: Vec4,
    edge_color: Vec4,
    section: Vec4,
    spots: [Vec4; MOST_SPOTS],
    tints: [Vec4; MOST_SPOTS],
    hatch: Vec2,
    slack: f32,
    precedence: u32,
}

fn srgb(color: model::Color, alpha: f32) -> Vec4 {
    Vec3::from(color.map(|channel| f32::from(channel) / 255.0)).extend(alpha)
}

impl PartMaterial {
    pub(super) fn new(piece: &Piece, precedence: u32, scenery: &Scenery) -> Self {
        let [face_opacity, edge_opacity] = match piece.is_see_through {
            true => SEE_THROUGH,
            false => [1.0; 2],
        };
        // Neighbours in a drawing are hatched in opposite directions.
        let number = match piece.subject {
            Subject::Part(id) => id.index(),
            Subject::Figure { copy, .. } => copy,
        };
        let slant = Vec2::new(if number % 2 == 0 { 1.0 } else { -1.0 }, 1.0);
        let is_wire = piece.mesh.triangles.is_empty();
        let edge_color = mix(piece.color, INK, if is_wire { 0.0 } else { 0.88 });
        let mut finish = Finish {
            color: srgb(piece.color, face_opacity),
            edge_color: srgb(edge_color, edge_opacity),
            section: Vec4::W,
            hatch: slant.normalize() / (HATCH_PITCH * scenery.pixels_per_point),
            ..default()
        };
        if let Some(plane) = piece.section {
            finish.section = single(plane.normal).extend(plane.normal.dot(plane.point) as f32);
            finish.precedence = precedence;
            let magnitude = 1.0 + piece.world_from_mesh.translation.length() + plane.point.length();
            finish.slack = 8.0 * f32::EPSILON * magnitude as f32;
        }
        let own = scenery
            .places
            .iter()
            .filter(|p| piece.subject == Subject::Part(p.part) && p.reach > 0.0);
        let spots: Vec<_> = own
            .filter_map(|place| Some((place, place.tint()?)))
            .collect();
        let heaviest = &spots[spots.len().saturating_sub(MOST_SPOTS)..];
        for (index, (place, (color, strength))) in heaviest.iter().enumerate() {
            finish.spots[index] = single(place.point).extend(place.reach.powi(-2) as f32);
            finish.tints[index] = srgb(*color, *strength as f32);
        }
        Self {
            finish,
            is_cut_face: false,
        }
    }

    /// This one, and the same for the piece's cut face.
    pub fn with_cut_face(self) -> [Self; 2] {
        let (finish, is_cut_face) = (self.finish.clone(), true);
        [
            self,
            Self {
                finish,
                is_cut_face,
            },
        ]
    }

    /// The same for materials that draw alike. One with spots or a section is a piece's own.
    pub fn likeness(&self) -> Option<Likeness> {
        let (variant, colors) = (
            Variant::from(self),
            [self.finish.color, self.finish.edge_color],
        );
        (variant.spots == 0 && !variant.is_cut)
            .then(|| colors.map(|color| color.to_array().map(f32::to_bits)))
    }

    /// Whether the two would look alike, though a creeping part has moved its spots by a hair.
    pub fn looks_like(&self, other: &Self) -> bool {
        let (own, other) = (&self.finish, &other.finish);
        let are_near = |a: &[Vec4], b: &[Vec4], tolerance: f32| {
            (a.iter().zip(b)).all(|(a, b)| a.abs_diff_eq(*b, tolerance))
        };
        let exact = |f: &Finish| (f.color, f.edge_color, f.section, f.hatch, f.precedence);
        exact(own) == exact(other)
            && are_near(&own.spots, &other.spots, super::STILL)
            && are_near(&own.tints, &other.tints, 1.0 / 512.0)
    }
}

impl Material for PartMaterial {
    fn vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    fn alpha_mode(&self) -> AlphaMode {
        match (self.finish.color.w < 1.0, self.is_cut_face) {
            (true, _) => AlphaMode::Blend,
            (false, true) => AlphaMode::Opaque,
            // Drawn after the opaque cut faces, so what those hide is never shaded.
            (false, false) => AlphaMode::Mask(0.0),
        }
    }

    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        key: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let variant = key.bind_group_data;
        let flags = [
            ("CUT_FACE", variant.is_cut_face),
            ("IS_CUT", variant.is_cut),
        ];
        let flags = flags.into_iter().filter(|(_, is_set)| *is_set);
        let mut defs = Vec::from_iter(flags.map(|(name, _)| ShaderDefVal::from(name)));
        defs.push(ShaderDefVal::UInt("SPOTS_USED".into(), variant.spots));
        descriptor.vertex.shader_defs.extend(defs.clone());
        if let Some(fragment) = &mut descriptor.fragment {
            fragment.shader_defs.extend(defs);
        }
        Ok(())
    }

    fn enable_prepass() -> bool {
        false
    }

    fn enable_shadows() -> bool {
        false
    }
}
