//! Samples of one type and one rate, stored as a plain matrix: ISHNE, DICOM and MATLAB.

use ndarray::Array2;

use crate::formats::input::{BLOCK_BYTES, InputFile};
use crate::formats::samples::Window;
use crate::recording::{FileError, SampleSource};

#[derive(Clone, Copy, PartialEq)]
pub enum Number {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

/// A type of number, of so many bytes, in a byte order.
#[derive(Clone, Copy, PartialEq)]
pub struct NumberCoding {
    pub number: Number,
    pub is_big_endian: bool,
}

impl NumberCoding {
    pub const LITTLE_I16: Self = Self {
        number: Number::Signed(2),
        is_big_endian: false,
    };

    pub fn bytes(self) -> usize {
        let (Number::Signed(bytes) | Number::Unsigned(bytes) | Number::Float(bytes)) = self.number;
        bytes
    }

    pub fn is_whole(self) -> bool {
        !matches!(self.number, Number::Float(_))
    }

    /// The number at the start of `bytes`.
    pub fn decode(self, bytes: &[u8]) -> f64 {
        let own = &bytes[..self.bytes()];
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = match self.is_big_endian {
            true => own.iter().fold(0, append),
            false => own.iter().rev().fold(0, append),
        };
        match self.number {
            Number::Signed(bytes) => ((bits << (64 - 8 * bytes)) as i64 >> (64 - 8 * bytes)) as f64,
            Number::Unsigned(_) => bits as f64,
            Number::Float(4) => f32::from_bits(bits as u32).into(),
            Number::Float(_) => f64::from_bits(bits),
        }
    }
}

/// Turns a stored number into `(stored - zero) * step`.
#[derive(Clone, Copy)]
pub struct Calibration {
    pub zero: f64,
    pub step: f64,
}

pub struct Matrix {
    pub file: InputFile,
    pub offset: u64,
    pub coding: NumberCoding,
    /// In each channel; the file must hold them all.
    pub samples: u64,
    /// Whether the channels take turns, sample by sample, or follow each other whole.
    pub is_interleaved: bool,
    pub missing_code: Option<f64>,
    /// One for each channel.
    pub calibrations: Vec<Calibration>,
}

impl Matrix {
    fn scale<'a>(&self, channel: usize, stored: impl Iterator<Item = &'a [u8]>, out: &mut [f64]) {
        let Calibration { zero, step } = self.calibrations[channel];
        for (out, bytes) in out.iter_mut().zip(stored) {
            let number = match (self.coding, bytes) {
                (NumberCoding::LITTLE_I16, &[low, high, ..]) => {
                    i16::from_le_bytes([low, high]).into()
                }
                _ => self.coding.decode(bytes),
            };
            let value = (number - zero) * step;
            if Some(number) != self.missing_code && value.is_finite() {
                *out = value;
            }
        }
    }
}

impl SampleSource for Matrix {
    fn read(&self, channels: &[usize], start: u64, count: usize) -> Result<Array2<f64>, FileError> {
        self.file.check_unchanged()?;
        let mut window = Window::new(channels.len(), start, count);
        let wanted = window.overlap(0, self.samples);
        let size = self.coding.bytes();
        let stride = if self.is_interleaved {
            size * self.calibrations.len()
        } else {
            size
        };
        let at_once = BLOCK_BYTES.div_ceil(stride);
        let mut bytes = Vec::new();
        for first in wanted.clone().step_by(at_once) {
            let count = (wanted.end - first).min(at_once as u64) as usize;
            let offset = self.offset + first * stride as u64;
            if self.is_interleaved {
                self.file.read_into(offset, count * stride, &mut bytes)?;
            }
            for (row, &channel) in channels.iter().enumerate() {
                let mut within = channel * size;
                if !self.is_interleaved {
                    self.file.read_into(
                        offset + self.samples * within as u64,
                        count * size,
                        &mut bytes,
                    )?;
                    within = 0;
                }
                let stored = bytes.chunks_exact(stride).map(|frame| &frame[within..]);
                self.scale(channel, stored, window.part(row, first, count).1);
            }
        }
        Ok(window.into_array())
    }
}
