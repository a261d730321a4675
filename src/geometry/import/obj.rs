//! Wavefront OBJ: the faces of all its objects, without their materials.

use earcut::Earcut;

use super::{Facets, check_count, point, text};
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::geometry::outline::sides;

pub fn read(bytes: &[u8]) -> Result<Facets> {
    let options = tobj::LoadOptions {
        ignore_points: true,
        ignore_lines: true,
        ..Default::default()
    };
    // Other statements carry no shape, and a fault in one is no reason to refuse the file.
    let text = text(bytes).replace("\\\n", " ");
    let statements = text
        .lines()
        .map(|line| line.split('#').next().unwrap_or_default());
    let shape: Vec<&str> = statements
        .filter(|line| {
            matches!(
                line.split_whitespace().next(),
                Some("v" | "vt" | "vn" | "f")
            )
        })
        .collect();
    let (models, _) = tobj::load_obj_buf(&mut shape.join("\n").as_bytes(), &options, |_| {
        Ok(Default::default())
    })
    .map_err(|error| Error::new(format!("the mesh file is not sound OBJ: {error}")))?;

    let mut facets = Facets::new();
    for tobj::Model { mesh, .. } in &models {
        let positions = mesh.positions.as_chunks::<3>().0;
        let mut corners = mesh
            .indices
            .iter()
            .filter_map(|&index| positions.get(index as usize).copied().map(point));
        // There are no arities if every face is a triangle.
        for arity in mesh
            .face_arities
            .iter()
            .copied()
            .chain(std::iter::repeat(3))
        {
            let face: Vec<Vec3> = corners.by_ref().take(arity as usize).collect();
            match face[..] {
                [] => break,
                [a, b, c] => facets.push([a, b, c]),
                _ => facets.extend(triangulated(&face)?),
            }
            check_count(facets.len())?;
        }
    }
    Ok(facets)
}

/// A face may be hollow-cornered, so a fan will not do.
fn triangulated(face: &[Vec3]) -> Result<Facets> {
    if !face.iter().all(|corner| corner.is_finite()) {
        return Err(Error::new(
            "a face has a corner that is not a usable number",
        ));
    }
    let normal: Vec3 = sides(face)
        .map(|(a, b)| (a - face[0]).cross(b - face[0]))
        .sum();
    let normal = normal.normalize_or(Vec3::Z);
    let across = normal.any_orthonormal_vector();
    let flat = face
        .iter()
        .map(|corner| [corner.dot(across), corner.dot(normal.cross(across))]);
    let mut indices: Vec<u32> = Vec::new();
    Earcut::new().earcut(flat, &[], &mut indices);
    Ok(indices
        .as_chunks::<3>()
        .0
        .iter()
        .map(|triangle| triangle.map(|index| face[index as usize]))
        .collect())
}
