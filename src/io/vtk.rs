//! A run's dumps as a time series for ParaView: a `.pvd` index over VTK's XML files.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;

use super::error::FileError;
use super::output::{VTK_FOLDER, file_names};
use super::staged::create_folder;
use super::{Catalog, Column, Contents, Staged, Unusable, Variable};
use crate::grid::{Grid, IndexBox};

/// How many nodes of a field are in memory at a time.
const NODES_A_SLAB: usize = 1 << 22;

const BYTE_ORDER: &str = if cfg!(target_endian = "big") { "BigEndian" } else { "LittleEndian" };

#[derive(Debug, thiserror::Error)]
pub(crate) enum ExportError {
    #[error("`{}` {}", .0.display(), .1)]
    Dump(PathBuf, Unusable),
    #[error(transparent)]
    Write(#[from] FileError),
}

/// The dumps of one deck in a folder.
pub(crate) struct DumpSeries {
    folder: PathBuf,
    deck: String,
    /// The files of each dump, by its number.
    dumps: BTreeMap<u64, Vec<PathBuf>>,
}

impl DumpSeries {
    /// Also gives each file that is named like a dump, and cannot be read.
    pub(crate) fn find(folder: &Path) -> Result<(Vec<Self>, Vec<ExportError>), FileError> {
        let mut unread = Vec::new();
        let mut names = file_names(folder)?;
        names.sort();
        let mut decks: BTreeMap<&str, BTreeMap<u64, Vec<PathBuf>>> = BTreeMap::new();
        for name in &names {
            let path = folder.join(name);
            let Some((start, number)) = start_and_number(name) else { continue };
            match Catalog::open(&path).map(|catalog| deck_of(&catalog, start)) {
                Ok(Some(deck)) => {
                    decks.entry(deck).or_default().entry(number).or_default().push(path)
                }
                Ok(None) => {}
                Err(fault) => unread.push(ExportError::Dump(path, fault)),
            }
        }
        let series = |(deck, dumps): (&str, _)| Self {
            folder: folder.join(VTK_FOLDER),
            deck: deck.to_owned(),
            dumps,
        };
        Ok((decks.into_iter().map(series).collect(), unread))
    }

    pub(crate) fn dump_count(&self) -> usize {
        self.dumps.len()
    }

    /// Writes the series, and gives the path of its index.
    pub(crate) fn export(&self) -> Result<PathBuf, ExportError> {
        create_folder(&self.folder)?;
        let mut entries = Vec::new();
        for (&number, files) in &self.dumps {
            entries.extend(self.export_dump(number, files)?);
        }
        let index = self.folder.join(format!("{}.pvd", self.deck));
        write_document(&index, "Collection", "", |out| writeln!(out, "{}", entries.join("\n")))?;
        Ok(index)
    }

    /// Writes all fields into one file and each set of particles into another. Gives their
    /// entries for the index.
    fn export_dump(&self, number: u64, files: &[PathBuf]) -> Result<Vec<String>, ExportError> {
        let (mut fields, mut parts, mut header) = (Vec::new(), Vec::new(), None);
        for path in files {
            let unusable = |fault| ExportError::Dump(path.clone(), fault);
            let catalog = Catalog::open(path).map_err(unusable)?;
            header = header.or_else(|| catalog.header());
            match catalog.contents(None).map_err(unusable)? {
                Contents::Field(variable) => fields.push(variable),
                Contents::Particles { name, columns } => {
                    let file = format!("{}_{name}_{number}.vtp", self.deck);
                    write_particles(&self.folder.join(&file), &columns)?;
                    parts.push((name, file));
                }
            }
        }
        let Some(header) = header else { return Ok(Vec::new()) };
        if let Some(odd) =
            fields.iter().find(|field| field.node_shape() != header.grid.nodes().shape())
        {
            let text = format!("has another grid than `{}` in the same dump", odd.name);
            return Err(ExportError::Dump(files[0].clone(), Unusable::Contents(text)));
        }
        if !fields.is_empty() {
            let file = format!("{}_{number}.vti", self.deck);
            write_fields(&self.folder.join(&file), &header.grid, &fields)?;
            parts.insert(0, ("fields".to_owned(), file));
        }
        let entry = |(part, (name, file)): (usize, &(String, String))| {
            let (time, name, file) = (header.time, escaped(name), escaped(file));
            format!(r#"<DataSet timestep="{time:?}" part="{part}" name="{name}" file="{file}"/>"#)
        };
        Ok(parts.iter().enumerate().map(entry).collect())
    }
}

/// Splits `<start>_<number>.h5`.
fn start_and_number(name: &str) -> Option<(&str, u64)> {
    let (start, number) = name.strip_suffix(".h5")?.rsplit_once('_')?;
    Some((start, number.parse().ok()?))
}

/// The deck of `<deck>_<variable>`, where the file is ours and says which part is the variable.
fn deck_of<'a>(catalog: &Catalog, start: &'a str) -> Option<&'a str> {
    catalog.header()?;
    start.strip_suffix(catalog.only_name()?)?.strip_suffix('_')
}

fn write_document(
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

/// An array of `tuples` × `components` numbers of eight bytes, which `values` writes.
fn write_array(
    out: &mut dyn Write,
    (kind, name): (&str, &str),
    [tuples, components]: [usize; 2],
    values: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    write!(out, r#"<DataArray type="{kind}" Name="{}" "#, escaped(name))?;
    writeln!(out, r#"NumberOfComponents="{components}" format="binary">"#)?;
    let mut encoder = EncoderWriter::new(out, &STANDARD);
    encoder.write_all(&((8 * tuples * components) as u64).to_ne_bytes())?;
    values(&mut encoder)?;
    writeln!(encoder.finish()?, "\n</DataArray>")
}

fn write_fields(path: &Path, grid: &Grid, fields: &[Variable]) -> Result<(), FileError> {
    let extent = grid.axes.map(|axis| format!("0 {}", axis.cells)).join(" ");
    let origin = grid.axes.map(|axis| format!("{:?}", axis.lower)).join(" ");
    let spacing = grid.axes.map(|axis| if axis.cells == 0 { 1.0 } else { axis.spacing() });
    let spacing = spacing.map(|size| format!("{size:?}")).join(" ");
    let attributes = format!(r#" WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}""#);
    write_document(path, "ImageData", &attributes, |out| {
        writeln!(out, "<Piece Extent=\"{extent}\">\n<PointData Scalars=\"Phi\">")?;
        for field in fields {
            let size = [grid.nodes().len(), field.components];
            write_array(out, ("Float64", &field.name), size, |out| write_nodes(out, grid, field))?;
        }
        writeln!(out, "</PointData>\n</Piece>")
    })
}

/// A field at the nodes in VTK's order, in which the first axis runs fastest.
fn write_nodes(out: &mut dyn Write, grid: &Grid, field: &Variable) -> io::Result<()> {
    let (all, last) = (grid.nodes(), grid.dimensions - 1);
    let layers = (NODES_A_SLAB / (all.len() / all.upper[last])).max(1);
    for first in all.range(last).step_by(layers) {
        let slab = all.with_range(last, first..all.upper[last].min(first + layers));
        let lattice = grid.coordinates(slab);
        let arrays: Vec<_> = (0..field.components)
            .map(|component| field.sample(component, &lattice))
            .collect::<Result<_, _>>()
            .map_err(|fault| io::Error::other(format!("the dump of `{}` {fault}", field.name)))?;
        let [x, y, z] = slab.shape();
        let nodes = IndexBox::of_shape([z, y, x]).indices();
        let values: Vec<f64> =
            nodes.flat_map(|[k, j, i]| arrays.iter().map(move |array| array[[i, j, k]])).collect();
        out.write_all(bytemuck::cast_slice(&values))?;
    }
    Ok(())
}

/// The first three columns are the position, and the next three the velocity.
fn write_particles(path: &Path, columns: &[Column]) -> Result<(), FileError> {
    let count = columns.first().map_or(0, |column| column.values.len());
    let write_columns = |out: &mut dyn Write, name: &str, columns: &[Column]| {
        let rows = (0..count).flat_map(|row| columns.iter().map(move |column| column.values[row]));
        let values: Vec<f64> = rows.collect();
        let size = [count, columns.len()];
        write_array(out, ("Float64", name), size, |out| {
            out.write_all(bytemuck::cast_slice(&values))
        })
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
            write_array(out, ("Int64", name), [count, 1], |out| out.write_all(bytes))?;
        }
        writeln!(out, "</Verts>\n</Piece>")
    })
}

/// Text for the inside of an XML attribute.
fn escaped(text: &str) -> String {
    let escape = |character: char| match character {
        '&' | '<' | '>' | '"' | '\t' | '\n' | '\r' => format!("&#{};", u32::from(character)),
        // XML has no way to write the other control codes.
        '\0'..' ' => char::REPLACEMENT_CHARACTER.to_string(),
        _ => character.to_string(),
    };
    text.chars().map(escape).collect()
}
