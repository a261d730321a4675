use std::fmt::Write;

use base64::Engine;
use serde_json::json;

use super::MeshFormat::{Gltf, Obj, Stl};
use super::*;
use crate::geometry::{Pose, Shape, Solid};

/// A cup of 4 × 4 × 4 with a pocket of 2 × 2 × 3.
fn cup() -> Facets {
    let block = |min: [f64; 3], max: [f64; 3]| Solid::Box {
        min: min.into(),
        max: max.into(),
    };
    let solid = block([0.0; 3], [4.0; 3]).cut(block([1.0; 3], [3.0, 3.0, 5.0]));
    Shape::new(solid).unwrap().mesh().facets().collect()
}

const CUP_VOLUME: f64 = 52.0;

fn floats(points: &[Vec3]) -> Vec<u8> {
    points
        .iter()
        .flat_map(|point| point.to_array())
        .flat_map(|value| (value as f32).to_le_bytes())
        .collect()
}

fn binary_stl(header: &str) -> Vec<u8> {
    let mut bytes = format!("{header:80}").into_bytes();
    bytes.extend((cup().len() as u32).to_le_bytes());
    for facet in cup() {
        bytes.extend([vec![0; 12], floats(&facet), vec![0; 2]].concat());
    }
    bytes
}

fn text_stl(facets: &[[Vec3; 3]]) -> String {
    let mut text = String::from("solid vertex cover\n");
    for facet in facets {
        text += " facet normal 0 0 0\n  outer loop\n";
        facet
            .iter()
            .for_each(|p| writeln!(text, "   vertex {:.1} {:e} {}", p.x, p.y, p.z).unwrap());
        text += "  endloop\n endfacet\n";
    }
    text + "endsolid\n"
}

/// An L-shaped prism of volume 3, whose ends a fan from the first corner would get wrong.
const OBJ: &str = "# díl\nmtllib lost.mtl\no ell\nv 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\n\
    v 2 1 1\nv 1 1 1\nv 1 2 1\nv 0 2 1\nv 0 0 1\nv 2 0 1\nvn 0 0 1\nusemtl steel\n\
    f 6 5 4 3 2 1\nf -6//1 -5//1 -4//1 -3//1 -2//1 -1//1\ng sides\n\
    f 1 2 8 7\nf 2 3 9 8\nf 3 4 10 9\nf 4 5 11 10\nf 5 6 12 11\nf 6 1 7\nf 6 7 12 # last\n";

fn gltf_data() -> Vec<u8> {
    let indices = (0..3 * cup().len() as u16).flat_map(u16::to_le_bytes);
    floats(cup().as_flattened())
        .into_iter()
        .chain(indices)
        .collect()
}

/// The cup twice: once moved, and once mirrored at half size.
fn gltf_json(uri: Option<&str>) -> Vec<u8> {
    let count = 3 * cup().len();
    let document = json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"translation": [10, 0, 0], "mesh": 0, "children": [1]}, {"scale": [-0.5, 0.5, 0.5], "translation": [-1, 0, 0], "mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": count, "type": "VEC3"},
            {"bufferView": 0, "byteOffset": 12 * count, "componentType": 5123, "count": count, "type": "SCALAR"},
        ],
        "bufferViews": [{"buffer": 0, "byteLength": 14 * count}],
        "buffers": [{"byteLength": 14 * count, "uri": uri}],
    });
    document.to_string().into_bytes()
}

fn embedded_gltf() -> Vec<u8> {
    gltf_json(Some(&format!(
        "data:application/octet-stream;base64,{}",
        base64::prelude::BASE64_STANDARD.encode(gltf_data())
    )))
}

fn glb() -> Vec<u8> {
    let header = ::gltf::binary::Header {
        magic: *b"glTF",
        version: 2,
        length: 0,
    };
    ::gltf::Glb {
        header,
        json: gltf_json(None).into(),
        bin: Some(gltf_data().into()),
    }
    .to_vec()
    .unwrap()
}

fn read(format: MeshFormat, bytes: &[u8]) -> Result<Mesh> {
    let companion = |name: &str| {
        if name == "my cup.bin" {
            Ok(gltf_data().into())
        } else {
            Err(Error::new("no such file"))
        }
    };
    format.read(bytes, Mat3::IDENTITY, &companion)
}

#[track_caller]
fn assert_closed(format: MeshFormat, bytes: &[u8], volume: f64) {
    let mesh = read(format, bytes).unwrap();
    assert!(
        mesh.is_closed() && (mesh.volume() - volume).abs() < 1e-9,
        "{}",
        mesh.volume()
    );
}

#[test]
fn every_form_of_stl_gives_the_same_solid() {
    let (cup, text) = (cup(), text_stl(&cup()));
    let inside_out: Facets = cup.iter().map(|&[a, b, c]| [c, b, a]).collect();
    let utf16 = [0xfeff]
        .into_iter()
        .chain(text.encode_utf16())
        .flat_map(u16::to_le_bytes)
        .collect();
    let forms: [Vec<u8>; 10] = [
        binary_stl("part"),
        binary_stl("solid part\n"),
        [binary_stl("solid part"), vec![0; 2]].concat(),
        text.to_uppercase().replace('\n', "\r\n").into(),
        format!("\u{feff}{text}").into(),
        text.replace('.', ",").into(),
        (text_stl(&cup[..5]) + &text_stl(&cup[5..])).into(),
        text_stl(&inside_out).into(),
        utf16,
        text.into(),
    ];
    for bytes in forms {
        assert_closed(Stl, &bytes, CUP_VOLUME);
    }
}

#[test]
fn obj_faces_may_be_hollow_cornered() {
    assert_closed(Obj, OBJ.as_bytes(), 3.0);
    let area: f64 = read(Obj, OBJ.as_bytes())
        .unwrap()
        .facets()
        .map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0)
        .sum();
    assert_eq!(area, 14.0);
}

#[test]
fn gltf_nodes_place_their_meshes() {
    for bytes in [glb(), embedded_gltf(), gltf_json(Some("my%20cup.bin"))] {
        assert_closed(Gltf, &bytes, CUP_VOLUME * 1.125);
        let bounds = read(Gltf, &bytes).unwrap().bounds();
        assert_eq!((bounds.min.x, bounds.max.x), (7.0, 14.0));
    }
}

#[test]
fn faulty_files_are_refused_with_the_cause() {
    let (binary, text) = (binary_stl("solid part"), text_stl(&cup()));
    let gltf = String::from_utf8(embedded_gltf()).unwrap();
    let huge = [
        &binary[..80],
        &1_000_001_u32.to_le_bytes(),
        &vec![0; 50_000_050],
    ]
    .concat();
    let cases: [(MeshFormat, Vec<u8>, &str); 10] = [
        (Stl, binary[..400].into(), "but it holds 6"),
        (Stl, huge, "limit"),
        (Stl, Vec::new(), "too short"),
        (Stl, text.replace("endsolid", "").into(), "endsolid"),
        (
            Stl,
            text.replacen("   vertex ", "vertex x", 1).into(),
            "line 4",
        ),
        (
            Obj,
            OBJ.replace("v 2 1 0", "v nan 1 0").into(),
            "not a usable number",
        ),
        (Obj, "v 0 0 0\n".into(), "no triangles"),
        (
            Gltf,
            gltf.replace("\"children\":[1]", "\"children\":[0]").into(),
            "ancestor",
        ),
        (Gltf, gltf.replace("5123", "5125").into(), "past the end"),
        (Gltf, gltf_json(Some("/cup.bin")), "not in a file beside it"),
    ];
    for (format, bytes, cause) in cases {
        let error = read(format, &bytes).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn colliders_keep_the_pocket_and_open_meshes_still_draw() {
    let solid =
        |facets: &[[Vec3; 3]]| Solid::Mesh(read(Stl, text_stl(facets).as_bytes()).unwrap().into());
    let notch = Solid::Box {
        min: Vec3::splat(-1.0),
        max: Vec3::splat(0.5),
    };
    for solid in [
        solid(&cup()),
        solid(&cup()).cut(notch.clone()),
        solid(&cup()[1..]).cut(notch),
    ] {
        let shape = Shape::new(solid).unwrap();
        let distances = shape
            .convex_pieces()
            .iter()
            .map(|(pose, piece)| piece.distance_to_point(pose, Vec3::new(2.0, 2.0, 3.0), true));
        assert!((distances.fold(f64::MAX, f64::min) - 1.0).abs() < 1e-9);
        assert!(shape.mesh().triangles.len() >= cup().len() - 1);
    }
}

#[test]
fn mutated_files_never_panic() {
    let mut random = fastrand::Rng::with_seed(9);
    let originals = [
        (Stl, binary_stl("solid")),
        (Stl, text_stl(&cup()).into()),
        (Obj, OBJ.into()),
        (Gltf, glb()),
        (Gltf, gltf_json(Some("my%20cup.bin"))),
    ];
    let mut accepted = 0;
    for (format, original) in originals.iter().cycle().take(2500) {
        let mut bytes = original.clone();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len());
            match random.u8(..8) {
                0 => bytes.truncate(at + 1),
                1 | 2 => bytes[at] = random.u8(..),
                3 => drop(
                    bytes.splice(
                        at..at,
                        *random
                            .choice([b"1e39", b"9999", b"\nf 1", b" nan"])
                            .unwrap(),
                    ),
                ),
                _ => bytes[at] = *random.choice(b"0123456789-. \n").unwrap(),
            }
        }
        let tool = Solid::Box {
            min: Vec3::splat(0.5),
            max: Vec3::splat(1.5),
        };
        if let Ok(shape) =
            read(*format, &bytes).and_then(|mesh| Shape::new(Solid::Mesh(mesh.into()).cut(tool)))
        {
            assert!(shape.mass_properties(1.0).inertia.is_finite());
            shape.section(&Pose::from_translation(Vec3::Z * 0.7));
            shape.mesh().cap(Vec3::ONE, Vec3::ONE);
            shape.convex_pieces();
            accepted += 1;
        }
    }
    assert!((200..2300).contains(&accepted), "{accepted}");
}
