//! Writes VTK's XML files: fields as image data or on a rectilinear grid, and particles as points.

use std::io::{self, Write};
use std::path::Path;

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;

use super::{Column, FileError, Staged, Variable};
use crate::numerics::grid::{Grid, IndexBox};

/// How many nodes of a field are in memory at a time.
const NODES_PER_SLAB: usize = 1 << 22;

const BYTE_ORDER: &str = if cfg!(target_endian = "big") { "BigEndian" } else { "LittleEndian" };

pub(crate) fn write_document(
    path: &Path,
    kind: &str,
    attributes: &str,
    body: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), FileError> {
    Staged::write(path, |out| {
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        write!(out, r#"<VTKFile type="{kind}" version="1.0" "#)?;
        writeln!(out, r#"byte_order="{BYTE_ORDER}" header_type="UInt64">"#)?;
        writeln!(out, "<{kind}{attributes}>")?;
        body(out)?;
        writeln!(out, "</{kind}>\n</VTKFile>")
    })
}

/// The start tag of a `DataArray` element, whose numbers have eight bytes each.
struct DataArray<'a> {
    number_type: &'a str,
    name: &'a str,
    tuples: usize,
    components: usize,
}

impl DataArray<'_> {
    /// Writes the element, with the bytes that `values` writes in Base64.
    fn write(
        self,
        out: &mut dyn Write,
        values: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let Self { number_type, name, tuples, components } = self;
        write!(out, r#"<DataArray type="{number_type}" Name="{}" "#, escaped(name))?;
        writeln!(out, r#"NumberOfComponents="{components}" format="binary">"#)?;
        let mut encoder = EncoderWriter::new(out, &STANDARD);
        encoder.write_all(&((8 * tuples * components) as u64).to_ne_bytes())?;
        values(&mut encoder)?;
        writeln!(encoder.finish()?, "\n</DataArray>")
    }
}

/// The extensions of a file of fields: on a uniform grid, and on a graded one.
pub(crate) const FIELD_EXTENSIONS: [&str; 2] = ["vti", "vtr"];

pub(crate) fn field_extension(grid: &Grid) -> &'static str {
    FIELD_EXTENSIONS[usize::from(!grid.is_uniform())]
}

pub(crate) fn write_fields(path: &Path, grid: &Grid, fields: &[Variable]) -> Result<(), FileError> {
    let axes = grid.axes.each_ref();
    let extent = axes.map(|axis| format!("0 {}", axis.cells)).join(" ");
    let (kind, placement) = if grid.is_uniform() {
        let origin = axes.map(|axis| format!("{:?}", axis.lower)).join(" ");
        let sizes = axes.map(|axis| if axis.cells == 0 { 1.0 } else { axis.cell_size(0) });
        let spacing = sizes.map(|size| format!("{size:?}")).join(" ");
        ("ImageData", format!(r#" Origin="{origin}" Spacing="{spacing}""#))
    } else {
        ("RectilinearGrid", String::new())
    };
    write_document(path, kind, &format!(r#" WholeExtent="{extent}"{placement}"#), |out| {
        writeln!(out, "<Piece Extent=\"{extent}\">\n<PointData Scalars=\"Phi\">")?;
        for field in fields {
            let array = DataArray {
                number_type: "Float64",
                name: &field.name,
                tuples: grid.nodes().len(),
                components: field.component_count(),
            };
            array.write(out, |out| write_nodes(out, grid, field))?;
        }
        writeln!(out, "</PointData>")?;
        if !grid.is_uniform() {
            write_coordinates(out, grid)?;
        }
        writeln!(out, "</Piece>")
    })
}

fn write_coordinates(out: &mut dyn Write, grid: &Grid) -> io::Result<()> {
    writeln!(out, "<Coordinates>")?;
    for (nodes, name) in grid.coordinates(grid.nodes()).iter().zip(grid.system.axis_names()) {
        let array = DataArray { number_type: "Float64", name, tuples: nodes.len(), components: 1 };
        array.write(out, |out| out.write_all(bytemuck::cast_slice(nodes)))?;
    }
    writeln!(out, "</Coordinates>")
}

/// A field at the nodes in VTK's order, in which the first axis runs fastest.
fn write_nodes(out: &mut dyn Write, grid: &Grid, field: &Variable) -> io::Result<()> {
    let (all, last) = (grid.nodes(), grid.dimensions - 1);
    let layers = (NODES_PER_SLAB / (all.len() / all.upper[last])).max(1);
    for first in all.range(last).step_by(layers) {
        let slab = all.with_range(last, first..all.upper[last].min(first + layers));
        let lattice = grid.coordinates(slab);
        let arrays: Vec<_> = (0..field.component_count())
            .map(|component| field.sample(component, &lattice))
            .collect::<Result<_, _>>()
            .map_err(|error| io::Error::other(format!("the dump of `{}` {error}", field.name)))?;
        let [x, y, z] = slab.shape();
        let nodes = IndexBox::of_shape([z, y, x]).indices();
        let values: Vec<f64> =
            nodes.flat_map(|[k, j, i]| arrays.iter().map(move |array| array[[i, j, k]])).collect();
        out.write_all(bytemuck::cast_slice(&values))?;
    }
    Ok(())
}

/// The first three columns are the position, and the next three the velocity.
pub(crate) fn write_particles(path: &Path, columns: &[Column]) -> Result<(), FileError> {
    let count = columns.first().map_or(0, |column| column.values.len());
    let write_columns = |out: &mut dyn Write, name: &str, columns: &[Column]| {
        let rows = (0..count).flat_map(|row| columns.iter().map(move |column| column.values[row]));
        let values: Vec<f64> = rows.collect();
        let array =
            DataArray { number_type: "Float64", name, tuples: count, components: columns.len() };
        array.write(out, |out| out.write_all(bytemuck::cast_slice(&values)))
    };
    let (position, rest) = columns.split_at(columns.len().min(3));
    let (velocity, others) = rest.split_at(rest.len().min(3));
    write_document(path, "PolyData", "", |out| {
        writeln!(out, "<Piece NumberOfPoints=\"{count}\" NumberOfVerts=\"{count}\">\n<PointData>")?;
        write_columns(out, "velocity", velocity)?;
        for column in others {
            write_columns(out, &column.name, std::slice::from_ref(column))?;
        }
        writeln!(out, "</PointData>\n<Points>")?;
        write_columns(out, "position", position)?;
        writeln!(out, "</Points>\n<Verts>")?;
        for (name, first) in [("connectivity", 0), ("offsets", 1)] {
            let numbers: Vec<i64> = (first..).take(count).collect();
            let bytes = bytemuck::cast_slice(&numbers);
            let array = DataArray { number_type: "Int64", name, tuples: count, components: 1 };
            array.write(out, |out| out.write_all(bytes))?;
        }
        writeln!(out, "</Verts>\n</Piece>")
    })
}

/// Text for the inside of an XML attribute.
pub(crate) fn escaped(text: &str) -> String {
    let escape = |character: char| match character {
        '&' | '<' | '>' | '"' | '\t' | '\n' | '\r' => format!("&#{};", u32::from(character)),
        // XML has no way to write the other control codes.
        '\0'..' ' => char::REPLACEMENT_CHARACTER.to_string(),
        _ => character.to_string(),
    };
    text.chars().map(escape).collect()
}
