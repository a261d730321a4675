//! glTF 2.0, as text or binary: the triangles of its default scene, placed by their nodes.
//!
//! The `gltf` crate parses the document. Its data readers panic on some faulty files, so the
//! buffers are read here.

use std::cell::OnceCell;
use std::sync::Arc;

use base64::Engine;
use gltf::json::accessor::{ComponentType, GenericComponentType, Type};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::{Checked, USize64};
use gltf::json::{Accessor, Index, Node, Root};
use rapier3d_f64::parry::glamx::DMat4;

use super::{Companion, Facets, check_count, point};
use crate::error::{Error, Result};
use crate::geometry::{Rotation, Vec3};

/// Extensions that change how positions are stored.
const PACKINGS: [&str; 3] = ["draco", "meshopt", "quantization"];

struct Document<'a> {
    root: Root,
    buffers: Vec<OnceCell<Result<Arc<[u8]>>>>,
    /// The binary chunk of a `.glb`.
    chunk: Option<Arc<[u8]>>,
    companion: Companion<'a>,
}

pub fn read(bytes: &[u8], companion: Companion) -> Result<Facets> {
    let document = Document::parse(bytes, companion)?;
    let root = &document.root;
    if let Some(packing) = root
        .extensions_required
        .iter()
        .find(|name| PACKINGS.iter().any(|packing| name.contains(packing)))
    {
        return Err(
            Error::new(format!("the mesh file is compressed with {packing}"))
                .with_help("export it without compression"),
        );
    }
    let scene = root
        .scenes
        .get(root.scene.map_or(0, |scene| scene.value()))
        .ok_or_else(|| unsound("it has no scene"))?;

    let mut facets = Facets::new();
    let mut open: Vec<_> = scene
        .nodes
        .iter()
        .map(|&node| (node, DMat4::IDENTITY))
        .collect();
    let mut is_visited = vec![false; root.nodes.len()];
    while let Some((index, file_from_parent)) = open.pop() {
        let node = item(&root.nodes, index, "node")?;
        if std::mem::replace(&mut is_visited[index.value()], true) {
            return Err(unsound(format!(
                "node {index} has two parents or is its own ancestor"
            )));
        }
        let file_from_node = file_from_parent * transform(node);
        open.extend(
            node.children
                .iter()
                .flatten()
                .map(|&child| (child, file_from_node)),
        );
        let Some(mesh) = node.mesh else { continue };
        for primitive in &item(&root.meshes, mesh, "mesh")?.primitives {
            for mut facet in document.facets(primitive)? {
                if file_from_node.determinant() < 0.0 {
                    facet.reverse();
                }
                facets.push(facet.map(|corner| (file_from_node * corner.extend(1.0)).truncate()));
            }
            check_count(facets.len())?;
        }
    }
    Ok(facets)
}

fn unsound(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("the mesh file is not sound glTF: {cause}"))
}

fn item<'a, T>(items: &'a [T], index: Index<T>, what: &str) -> Result<&'a T> {
    items
        .get(index.value())
        .ok_or_else(|| unsound(format!("there is no {what} {index}")))
}

fn transform(node: &Node) -> DMat4 {
    if let Some(matrix) = node.matrix {
        return DMat4::from_cols_array(&matrix.map(f64::from));
    }
    DMat4::from_scale_rotation_translation(
        node.scale.map_or(Vec3::ONE, point),
        node.rotation.map_or(Rotation::IDENTITY, |turn| {
            Rotation::from_array(turn.0.map(f64::from)).normalize()
        }),
        node.translation.map_or(Vec3::ZERO, point),
    )
}

impl<'a> Document<'a> {
    fn parse(bytes: &[u8], companion: Companion<'a>) -> Result<Self> {
        let (json, chunk) = if bytes.starts_with(b"glTF") {
            let length = bytes
                .get(8..)
                .and_then(|rest| rest.first_chunk())
                .map_or(0, |length| u32::from_le_bytes(*length) as usize);
            let whole = bytes
                .get(..length)
                .filter(|_| length >= 20)
                .ok_or_else(|| unsound("it is cut short"))?;
            let binary = gltf::Glb::from_slice(whole).map_err(unsound)?;
            (super::text(&binary.json), binary.bin.map(Arc::from))
        } else {
            (super::text(bytes), None)
        };
        let root: Root = serde_json::from_str(json.trim_end_matches('\0')).map_err(unsound)?;
        Ok(Self {
            buffers: vec![OnceCell::new(); root.buffers.len()],
            root,
            chunk,
            companion,
        })
    }

    fn facets(&self, primitive: &Primitive) -> Result<Facets> {
        let positions = primitive
            .attributes
            .get(&Checked::Valid(Semantic::Positions));
        let (
            Some(&positions),
            Checked::Valid(mode @ (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan)),
        ) = (positions, primitive.mode)
        else {
            return Ok(Facets::new());
        };
        let points = self.values(positions, Type::Vec3)?;
        let points = points.as_chunks::<3>().0;
        let corners: Vec<Vec3> = match primitive.indices {
            None => points.iter().copied().map(Vec3::from_array).collect(),
            Some(indices) => {
                let corner = |index: f64| {
                    points
                        .get(index as usize)
                        .copied()
                        .map(Vec3::from_array)
                        .ok_or_else(|| unsound(format!("there is no vertex {index}")))
                };
                self.values(indices, Type::Scalar)?
                    .into_iter()
                    .map(corner)
                    .collect::<Result<_>>()?
            }
        };
        let runs = corners.windows(3);
        Ok(match mode {
            Mode::TriangleStrip => runs
                .enumerate()
                .map(|(index, run)| [run[0], run[1 + index % 2], run[2 - index % 2]])
                .collect(),
            Mode::TriangleFan => runs.map(|run| [corners[0], run[1], run[2]]).collect(),
            _ => corners.as_chunks::<3>().0.to_vec(),
        })
    }

    /// All the numbers of an accessor, in a row.
    fn values(&self, index: Index<Accessor>, kind: Type) -> Result<Vec<f64>> {
        let accessor = item(&self.root.accessors, index, "accessor")?;
        let wrong = |what: &str| unsound(format!("accessor {index} {what}"));
        let (Some(view), None) = (accessor.buffer_view, &accessor.sparse) else {
            return Err(
                Error::new(format!("the mesh file's accessor {index} is sparse"))
                    .with_help("export it without sparse accessors"),
            );
        };
        let (size, decode): (usize, fn(&[u8]) -> f64) = match (
            accessor.component_type,
            accessor.type_ == Checked::Valid(kind),
        ) {
            (Checked::Valid(GenericComponentType(component)), true) => match (component, kind) {
                (ComponentType::F32, Type::Vec3) => {
                    (4, |bytes| f32::from_bits(little_endian(bytes)).into())
                }
                (ComponentType::U8 | ComponentType::U16 | ComponentType::U32, Type::Scalar) => {
                    (component.size(), |bytes| little_endian(bytes).into())
                }
                _ => return Err(wrong("holds the wrong kind of number")),
            },
            _ => return Err(wrong("has the wrong type")),
        };
        let view = item(&self.root.buffer_views, view, "buffer view")?;
        let buffer = self.buffer(view.buffer)?;
        let amount = |amount: Option<USize64>| {
            amount.map_or(0, |amount| usize::try_from(amount.0).unwrap_or(usize::MAX))
        };
        let (count, width) = (amount(Some(accessor.count)), size * kind.multiplicity());
        check_count(count / 3)?;
        let data = buffer
            .get(amount(view.byte_offset)..)
            .and_then(|rest| rest.get(..amount(Some(view.byte_length))));
        let data = data
            .and_then(|data| data.get(amount(accessor.byte_offset)..))
            .unwrap_or_default();
        let stride = view.byte_stride.map_or(width, |stride| stride.0.max(width));
        let elements = data
            .chunks(stride)
            .take(count)
            .filter_map(|element| element.get(..width));
        let values: Vec<f64> = elements
            .flat_map(|element| element.chunks(size).map(decode))
            .collect();
        if values.len() < count * kind.multiplicity() {
            return Err(wrong("runs past the end of its buffer"));
        }
        Ok(values)
    }

    fn buffer(&self, index: Index<gltf::json::Buffer>) -> Result<Arc<[u8]>> {
        let uri = &item(&self.root.buffers, index, "buffer")?.uri;
        let load = || match uri.as_deref() {
            None => self
                .chunk
                .clone()
                .ok_or_else(|| unsound(format!("buffer {index} has no data"))),
            Some(uri) if uri.starts_with("data:") => {
                let encoded = uri.split_once(',').unwrap_or_default().1;
                base64::prelude::BASE64_STANDARD
                    .decode(encoded)
                    .map(Arc::from)
                    .map_err(unsound)
            }
            Some(uri) if uri.contains(':') || uri.starts_with('/') => Err(Error::new(format!(
                "the mesh file's data is at `{uri:.80}`, not in a file beside it"
            ))
            .with_help("export it as .glb")),
            Some(uri) => (self.companion)(&unescaped(uri)),
        };
        self.buffers[index.value()].get_or_init(load).clone()
    }
}

fn little_endian(bytes: &[u8]) -> u32 {
    bytes
        .iter()
        .rev()
        .fold(0, |value, &byte| value << 8 | u32::from(byte))
}

/// Turns each `%20` of a URI back into its byte.
fn unescaped(uri: &str) -> String {
    let mut pieces = uri.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece
            .get(..2)
            .and_then(|digits| u8::from_str_radix(digits, 16).ok())
        {
            Some(byte) => bytes.extend([byte].iter().chain(&piece.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
