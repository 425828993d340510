//! Finds the real matrices in a MATLAB file of version 4, or of versions 5 to 7.

mod v4;

use std::io::Read;

use crate::formats::input::InputFile;
use crate::formats::input::field;
use crate::formats::limits;
use crate::formats::samples::{Number, NumberCoding};
use crate::recording::FileError;
use v4::v4_header;

const MATRIX: u64 = 14;
const COMPRESSED: u64 = 15;
const STRUCT_CLASS: u64 = 2;
const V5_HEADER_BYTES: u64 = 128;

pub(super) struct Variable {
    /// `ecg`, or `record.ecg` for a field of a struct.
    pub name: String,
    pub rows: u64,
    pub columns: u64,
    pub coding: NumberCoding,
    /// Whether MATLAB holds it as integers, however it is stored.
    pub is_whole: bool,
    /// Which of the catalogue's files holds it, and where.
    pub file: usize,
    pub offset: u64,
}

pub(super) struct Catalogue {
    /// The file itself, then each of its compressed variables.
    pub files: Vec<InputFile>,
    pub variables: Vec<Variable>,
    is_big_endian: bool,
    elements: usize,
    inflated_bytes: u64,
}

/// The type and the content of a data element, and where the next one starts.
struct Element {
    kind: u64,
    offset: u64,
    length: u64,
    next: u64,
}

pub fn is_matlab(start: &[u8]) -> bool {
    let has_v5_mark = matches!(
        start.get(124..128),
        Some(b"\0\x01IM" | b"\x01\0MI" | b"\0\x02IM")
    );
    has_v5_mark
        || start.starts_with(b"MATLAB 5.0 MAT-file")
        || v4_header(start).is_some_and(|(_, fields)| {
            let name = start.get(20..20 + fields[4] as usize);
            name.is_some_and(|name| name[0].is_ascii_alphabetic() && name.ends_with(&[0]))
        })
}

impl Catalogue {
    pub fn read(file: InputFile) -> Result<Self, FileError> {
        let start = file.read_up_to(0, V5_HEADER_BYTES as usize)?;
        if start.starts_with(b"MATLAB 7.3") || start.ends_with(b"\0\x02IM") {
            return Err(file.fault("this is a MATLAB 7.3 (HDF5) file, which cannot be read. Save it again with save(..., '-v7')"));
        }
        let is_big_endian = start.ends_with(b"MI");
        let mut catalogue = Self {
            files: vec![file],
            variables: Vec::new(),
            is_big_endian,
            elements: 0,
            inflated_bytes: 0,
        };
        if v4_header(&start).is_some() {
            catalogue.read_v4()?
        } else {
            catalogue.read_v5()?
        }
        Ok(catalogue)
    }

    fn broken(&self) -> FileError {
        self.files[0].fault("the MATLAB file is damaged or cut short. Copy or save it again")
    }

    fn count_element(&mut self, depth: usize) -> Result<(), FileError> {
        self.elements += 1;
        limits::check_structure(depth, self.elements)
            .map_err(|message| self.files[0].fault(message))
    }

    fn read_v5(&mut self) -> Result<(), FileError> {
        let mut at = V5_HEADER_BYTES;
        while at + 8 <= self.files[0].len() {
            let element = self.element(0, at, 0)?;
            at = element.next;
            if element.kind == COMPRESSED {
                at = element.offset + element.length;
                self.inflate(&element)?;
                let file = self.files.len() - 1;
                let inner = self.element(file, 0, 0)?;
                self.add_matrix(file, &inner, None, 0)?;
            } else {
                self.add_matrix(0, &element, None, 0)?;
            }
        }
        Ok(())
    }

    fn word(&self, bytes: &[u8]) -> u64 {
        NumberCoding {
            number: Number::Unsigned(4),
            is_big_endian: self.is_big_endian,
        }
        .decode(bytes) as u64
    }

    fn element(&mut self, file: usize, at: u64, depth: usize) -> Result<Element, FileError> {
        self.count_element(depth)?;
        let tag = self.files[file]
            .read_exact(at, 8)
            .map_err(|_| self.broken())?;
        let (first, length) = (self.word(&tag), self.word(&tag[4..]));
        let element = match first >> 16 {
            0 => Element {
                kind: first,
                offset: at + 8,
                length,
                next: at + 8 + length.next_multiple_of(8),
            },
            // Up to four bytes share the tag's eight.
            length => Element {
                kind: first & 0xffff,
                offset: at + 4,
                length: length.min(4),
                next: at + 8,
            },
        };
        if element.offset + element.length > self.files[file].len() {
            return Err(self.broken());
        }
        Ok(element)
    }

    fn content(&self, file: usize, element: &Element) -> Result<Vec<u8>, FileError> {
        self.files[file].read_exact(element.offset, element.length.min(1 << 16) as usize)
    }

    fn inflate(&mut self, element: &Element) -> Result<(), FileError> {
        let too_large = || {
            self.files[0].fault(format!(
                "the compressed variables hold more than {} MB, which is the limit. Save the recording alone, or uncompressed with save(..., '-v6')",
                limits::INFLATED_BYTES / limits::MEGABYTE
            ))
        };
        if element.length > limits::INFLATED_BYTES as u64 {
            return Err(too_large());
        }
        let mut decoder = flate2::read::ZlibDecoder::new(
            self.files[0].stream(element.offset).take(element.length),
        );
        let mut bytes = vec![0; 8];
        decoder.read_exact(&mut bytes).map_err(|_| self.broken())?;
        let length = self.word(&bytes[4..]);
        if self.inflated_bytes + length > limits::INFLATED_BYTES as u64 {
            return Err(too_large());
        }
        // Reading past the end makes the decoder verify its checksum.
        decoder
            .take(length + 8)
            .read_to_end(&mut bytes)
            .map_err(|_| self.broken())?;
        self.inflated_bytes += length;
        self.files.push(self.files[0].unpacked(bytes));
        Ok(())
    }

    /// A struct's fields have no names of their own, so they come with `path`.
    fn add_matrix(
        &mut self,
        file: usize,
        matrix: &Element,
        path: Option<String>,
        depth: usize,
    ) -> Result<(), FileError> {
        if matrix.kind != MATRIX || matrix.length == 0 {
            return Ok(());
        }
        let flags = self.element(file, matrix.offset, depth)?;
        let flag_word = self.word(&self.files[file].read_exact(flags.offset, 4)?);
        let (class, is_complex) = (flag_word & 0xff, flag_word & 0x800 != 0);
        if !matches!(class, STRUCT_CLASS | 6..=15) || is_complex {
            return Ok(());
        }
        let shape = self.element(file, flags.next, depth)?;
        let name = self.element(file, shape.next, depth)?;
        let data = self.element(file, name.next, depth)?;
        let name = path.unwrap_or(field::text(&self.content(file, &name)?));
        let sizes: Vec<u64> = self
            .content(file, &shape)?
            .chunks_exact(4)
            .map(|size| self.word(size))
            .collect();
        let [rows, columns] = sizes[..] else {
            return Ok(());
        };
        if class == STRUCT_CLASS {
            return if (rows, columns) == (1, 1) {
                self.add_fields(file, &name, &data, depth + 1)
            } else {
                Ok(())
            };
        }
        let number = match data.kind {
            1 | 3 | 5 => Number::Signed(1 << (data.kind / 2)),
            2 | 4 | 6 => Number::Unsigned(1 << (data.kind / 2 - 1)),
            7 => Number::Float(4),
            9 => Number::Float(8),
            12 => Number::Signed(8),
            13 => Number::Unsigned(8),
            _ => return Err(self.broken()),
        };
        let coding = NumberCoding {
            number,
            is_big_endian: self.is_big_endian,
        };
        if (rows * columns).checked_mul(coding.bytes() as u64) != Some(data.length) {
            return Err(self.broken());
        }
        // MATLAB keeps the data of its own objects in a matrix without a name.
        if !name.is_empty() {
            self.variables.push(Variable {
                name,
                rows,
                columns,
                coding,
                is_whole: class >= 8,
                file,
                offset: data.offset,
            });
        }
        Ok(())
    }

    fn add_fields(
        &mut self,
        file: usize,
        path: &str,
        name_length: &Element,
        depth: usize,
    ) -> Result<(), FileError> {
        let name_bytes = self
            .word(&self.files[file].read_exact(name_length.offset, 4)?)
            .clamp(1, 256);
        let names = self.element(file, name_length.next, depth)?;
        let mut at = names.next;
        for name in self
            .content(file, &names)?
            .chunks_exact(name_bytes as usize)
        {
            let value = self.element(file, at, depth)?;
            at = value.next;
            self.add_matrix(
                file,
                &value,
                Some(format!("{path}.{}", field::text(name))),
                depth,
            )?;
        }
        Ok(())
    }
}
