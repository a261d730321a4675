//! A field as a VTU file for ParaView, and its load case for CalculiX. Both are in the part's
//! frame, in millimetres, newtons and megapascals.

use std::fmt::Write;

use base64::Engine;
use serde_json::json;

use super::load_case::UnitLoad;
use super::{LoadCase, Member};
use crate::elasticity::{Resolution, Stress, Tensor};
use crate::error::Result;
use crate::geometry::Vec3;
use crate::model::Model;

/// Meshes the surface with gmsh, and solves the load case with CalculiX.
const SCRIPT: &str = include_str!("../../examples/calculix.py");

impl Member {
    fn is_counted(&self, case: &LoadCase, vertex: usize, stress: &Stress) -> bool {
        let surface = &self.analysis.surface;
        surface.is_smooth(vertex, 1.0) && !case.hides(surface, vertex, stress.von_mises())
    }

    pub fn to_vtu(&self, case: &LoadCase) -> Result<Vec<u8>> {
        let mesh = &self.analysis.surface.mesh;
        let state = self.on_surface(&self.sums(case, Resolution::Fine, [true; 2])?);
        let floats =
            |name: &str, width: usize, scale: f32, values: &mut dyn Iterator<Item = f32>| {
                array(
                    "Float32",
                    name,
                    width,
                    values.flat_map(|own| (own * scale).to_le_bytes()).collect(),
                )
            };
        let whole = |name: &str, values: &mut dyn Iterator<Item = u32>| {
            array(
                "UInt32",
                name,
                1,
                values.flat_map(u32::to_le_bytes).collect(),
            )
        };
        let counted = state
            .stress
            .iter()
            .enumerate()
            .map(|(at, own)| self.is_counted(case, at, own).into());
        let data = [
            floats(
                "von_mises_MPa",
                1,
                1e-6,
                &mut state.stress.iter().map(Stress::von_mises),
            ),
            floats(
                "principal_MPa",
                1,
                1e-6,
                &mut state.stress.iter().map(Stress::principal),
            ),
            floats(
                "stress_MPa",
                6,
                1e-6,
                &mut state.stress.iter().flatten().copied(),
            ),
            floats(
                "displacement_mm",
                3,
                1e3,
                &mut state.displacement.iter().flatten().copied(),
            ),
            array("UInt8", "counted", 1, counted.collect()),
        ];
        let points = floats(
            "points_mm",
            3,
            1e3,
            &mut mesh.positions.iter().flat_map(|at| at.as_vec3().to_array()),
        );
        let (vertices, triangles) = (mesh.positions.len(), mesh.triangles.len());
        const TRIANGLE: u8 = 5;
        let cells = [
            whole(
                "connectivity",
                &mut mesh.triangles.iter().flatten().copied(),
            ),
            whole(
                "offsets",
                &mut (1..=triangles as u32).map(|count| 3 * count),
            ),
            array("UInt8", "types", 1, vec![TRIANGLE; triangles]),
        ];
        let (data, cells) = (data.concat(), cells.concat());
        let text = format!(
            "<?xml version=\"1.0\"?>\n\
             <VTKFile type=\"UnstructuredGrid\" version=\"0.1\" byte_order=\"LittleEndian\">\n<UnstructuredGrid>\n\
             <Piece NumberOfPoints=\"{vertices}\" NumberOfCells=\"{triangles}\">\n\
             <PointData Scalars=\"von_mises_MPa\" Vectors=\"displacement_mm\">\n{data}</PointData>\n\
             <Points>\n{points}</Points>\n<Cells>\n{cells}</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n"
        );
        Ok(text.into_bytes())
    }

    /// Each file's name and content.
    pub fn to_calculix(
        &self,
        model: &Model,
        case: &LoadCase,
    ) -> Result<[(&'static str, Vec<u8>); 4]> {
        let (analysis, surface) = (&self.analysis, &self.analysis.surface);
        let mut forces = vec![Vec3::ZERO; surface.mesh.positions.len()];
        for (unit, share) in &case.terms {
            let UnitLoad::On(patch, traction) = unit else {
                continue;
            };
            for (triangle, tractions) in patch.tractions(surface, *traction) {
                let (sum, weight) = (
                    tractions.iter().sum::<Vec3>(),
                    share * surface.facet(triangle).area() / 12.0,
                );
                for (vertex, own) in surface.mesh.triangles[triangle as usize]
                    .into_iter()
                    .zip(tractions)
                {
                    forces[vertex as usize] += (sum + own) * weight;
                }
            }
        }
        let stress = self
            .on_surface(&self.sums(case, Resolution::Fine, [true, false])?)
            .stress;
        let mut table = "x,y,z,force_x,force_y,force_z,cell,counted,von_mises\n".to_owned();
        for (vertex, (&at, force)) in surface.mesh.positions.iter().zip(forces).enumerate() {
            let ([x, y, z], [fx, fy, fz]) =
                ((at * 1e3).as_vec3().to_array(), force.as_vec3().to_array());
            let (cell, own) = (1e3 * analysis.grid.cube_size(at) as f32, &stress[vertex]);
            let (counted, own) = (
                u8::from(self.is_counted(case, vertex, own)),
                own.von_mises() / 1e6,
            );
            _ = writeln!(table, "{x},{y},{z},{fx},{fy},{fz},{cell},{counted},{own}");
        }
        let facets = analysis
            .solid
            .facets()
            .map(|corners @ [a, b, c]| stl_io::Triangle {
                normal: stl_io::Vector::new(
                    (b - a)
                        .cross(c - a)
                        .normalize_or_zero()
                        .as_vec3()
                        .to_array(),
                ),
                vertices: corners.map(|at| stl_io::Vector::new((at * 1e3).as_vec3().to_array())),
            });
        let mut stl = Vec::new();
        _ = stl_io::write_stl(&mut stl, Vec::from_iter(facets).iter());
        let about = json!({
            "part": self.name,
            "time_s": case.time,
            "modulus_mpa": self.modulus / 1e6,
            "poisson": analysis.poisson,
            "density_t_per_mm3": model.parts[self.part].mass().mass / analysis.volume * 1e-12,
            "spin_rad_per_s": case.spin.to_array(),
        });
        Ok([
            ("surface.stl", stl),
            ("loads.csv", table.into_bytes()),
            ("case.json", format!("{about:#}\n").into_bytes()),
            ("calculix.py", SCRIPT.into()),
        ])
    }
}

/// VTK's inline binary: the count of bytes, and then those.
fn array(kind: &str, name: &str, width: usize, bytes: Vec<u8>) -> String {
    let counted = [&(bytes.len() as u32).to_le_bytes()[..], &bytes].concat();
    let text = base64::engine::general_purpose::STANDARD.encode(counted);
    format!(
        "<DataArray type=\"{kind}\" Name=\"{name}\" NumberOfComponents=\"{width}\" format=\"binary\">{text}</DataArray>\n"
    )
}
