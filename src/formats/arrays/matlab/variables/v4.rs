//! Version 4: one matrix after another, each behind five numbers and its name.

use super::{Catalogue, Variable};
use crate::formats::input::field;
use crate::formats::samples::{Number, NumberCoding};
use crate::recording::FileError;

/// The coding, and the type, rows, columns, imaginary flag and name length of a version 4 matrix.
pub(super) fn v4_header(bytes: &[u8]) -> Option<(NumberCoding, [u64; 5])> {
    let words: [[u8; 4]; 5] = bytes.as_chunks().0.get(..5)?.try_into().ok()?;
    let is_big_endian = u32::from_le_bytes(words[0]) >= 1000;
    let fields = words.map(|word| {
        u64::from(if is_big_endian {
            u32::from_be_bytes(word)
        } else {
            u32::from_le_bytes(word)
        })
    });
    let kind = fields[0].checked_sub(1000 * u64::from(is_big_endian))?;
    let numbers = [
        Number::Float(8),
        Number::Float(4),
        Number::Signed(4),
        Number::Signed(2),
        Number::Unsigned(2),
        Number::Unsigned(1),
    ];
    let number = *numbers.get((kind / 10) as usize)?;
    (kind % 10 <= 2 && fields[3] <= 1 && (2..=64).contains(&fields[4])).then_some((
        NumberCoding {
            number,
            is_big_endian,
        },
        fields,
    ))
}

impl Catalogue {
    pub(super) fn read_v4(&mut self) -> Result<(), FileError> {
        let mut at = 0;
        while at < self.files[0].len() {
            self.count_element(0)?;
            let start = self.files[0].read_up_to(at, 20 + 64)?;
            let (coding, [kind, rows, columns, imaginary, name_bytes]) =
                v4_header(&start).ok_or_else(|| self.broken())?;
            let offset = at + 20 + name_bytes;
            at = (rows * columns)
                .saturating_mul(coding.bytes() as u64 * (1 + imaginary))
                .saturating_add(offset);
            if at > self.files[0].len() {
                return Err(self.broken());
            }
            if kind % 10 == 0 && imaginary == 0 {
                let name = field::text(&start[20..][..name_bytes as usize]);
                self.variables.push(Variable {
                    name,
                    rows,
                    columns,
                    coding,
                    is_whole: coding.is_whole(),
                    file: 0,
                    offset,
                });
            }
        }
        Ok(())
    }
}
