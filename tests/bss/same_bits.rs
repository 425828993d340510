//! A separation has the same bits whatever instructions the processor offers.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::process::Command;

use fwave::dsp::Filter;
use ndarray::Array2;

use crate::experiments::mixtures::{Draw, RATE_HZ, separate};
use crate::variants;

const CHILD: &str = "FWAVE_TEST_PRINT_DIGEST";

/// Over nearly Gaussian noise, where runs that fail to converge magnify any difference in rounding.
fn digest() -> u64 {
    let mut hasher = DefaultHasher::new();
    // The first shape takes the table of moments, and the others the forms for many signals.
    for shape in [(5, 1501), (18, 600), (21, 500)] {
        let mut draw = Draw::new(0);
        let noise = Array2::from_shape_simple_fn(shape, || draw.uniform());
        let signals = Filter::default().apply(noise.view(), RATE_HZ).unwrap();
        for settings in variants() {
            let separation = separate(&signals, &settings);
            let sources = separation.sources(signals.view());
            for value in sources
                .iter()
                .chain(&separation.unmixing)
                .chain(&separation.mixing)
            {
                value.to_bits().hash(&mut hasher);
            }
        }
    }
    hasher.finish()
}

#[test]
fn on_every_processor() {
    let digest = format!("digest {:x}", digest());
    if std::env::var_os(CHILD).is_some() {
        println!("{digest}");
        return;
    }
    let old_processor = [
        ("FWAVE_SIMD", "off"),
        ("OPENBLAS_CORETYPE", "Prescott"),
        ("GLIBC_TUNABLES", "glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4,-AVX"),
    ];
    for variables in [&old_processor[..], &[("FWAVE_SIMD", "avx2")]] {
        let output = Command::new(std::env::current_exe().unwrap())
            .args(["--exact", "same_bits::on_every_processor", "--nocapture"])
            .env(CHILD, "1")
            .envs(variables.iter().copied())
            .output()
            .unwrap();
        let printed = String::from_utf8_lossy(&output.stdout);
        assert!(
            printed.contains(&digest),
            "{variables:?}: {digest}, but {printed}"
        );
    }
}
