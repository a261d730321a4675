//! Reads mesh files: STL, OBJ and glTF.

mod gltf;
mod obj;
mod stl;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::csg::snapped;
use super::{Mat3, Mesh, Vec3};
use crate::error::{Error, Result};

const MAX_TRIANGLES: usize = 1_000_000;
/// Beyond this (m) a coordinate is corrupt, whatever unit was meant.
const MAX_COORDINATE: f64 = 1e12;

type Facets = Vec<[Vec3; 3]>;

/// Fetches a file that a mesh file refers to, by a path relative to it.
pub type Companion<'a> = &'a dyn Fn(&str) -> Result<Arc<[u8]>>;

/// The format of a mesh file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MeshFormat {
    Stl,
    Obj,
    /// As text or as binary (`.glb`).
    Gltf,
}

impl MeshFormat {
    /// Told by the file's extension.
    pub fn of(name: &str) -> Result<Self> {
        match name
            .rsplit('.')
            .next()
            .unwrap_or_default()
            .to_lowercase()
            .as_str()
        {
            "stl" => Ok(Self::Stl),
            "obj" => Ok(Self::Obj),
            "gltf" | "glb" => Ok(Self::Gltf),
            _ => Err(
                Error::new(format!("`{name}` is not a mesh file that can be read"))
                    .with_help("export the part as .stl, .obj, .gltf or .glb"),
            ),
        }
    }

    /// Reads the triangles and maps them by `to_metres`. A mesh that is inside out is put right.
    pub fn read(self, bytes: &[u8], to_metres: Mat3, companion: Companion) -> Result<Mesh> {
        let mut facets = match self {
            Self::Stl => stl::read(bytes)?,
            Self::Obj => obj::read(bytes)?,
            Self::Gltf => gltf::read(bytes, companion)?,
        };
        for (index, facet) in facets.iter_mut().enumerate() {
            *facet = facet.map(|corner| snapped(to_metres * corner));
            if !facet
                .iter()
                .all(|corner| corner.abs().cmplt(Vec3::splat(MAX_COORDINATE)).all())
            {
                return Err(Error::new(format!(
                    "triangle {} has a corner that is not a usable number",
                    index + 1
                )));
            }
        }
        let mut mesh = Mesh::shaded(&facets);
        if mesh.triangles.is_empty() {
            return Err(Error::new("the mesh file holds no triangles"));
        }
        if mesh.volume() < 0.0 {
            mesh.triangles
                .iter_mut()
                .for_each(|triangle| triangle.reverse());
            mesh.normals
                .iter_mut()
                .for_each(|normal| *normal = -*normal);
        }
        Ok(mesh)
    }
}

fn check_count(triangles: usize) -> Result<()> {
    if triangles <= MAX_TRIANGLES {
        return Ok(());
    }
    Err(Error::new(format!(
        "the mesh file has more than {MAX_TRIANGLES} triangles, which is the limit"
    ))
    .with_help("export it with a coarser tolerance"))
}

/// Names and comments may be in any code page; the keywords and numbers are ASCII.
fn text(bytes: &[u8]) -> String {
    encoding_rs::UTF_8
        .decode(bytes)
        .0
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

fn point(coordinates: [f32; 3]) -> Vec3 {
    Vec3::from_array(coordinates.map(f64::from))
}
