//! The flags that describe a packet capture to generate.

use clap::value_parser;

use super::dump::{eaxc, width};
use crate::{
    Result,
    cell::Setup,
    dump,
    error::ensure,
    fronthaul::{Compression, Form},
};

/// Where the PRACH's streams start on an RU with four antennas.
const FIRST_EAXC: u16 = 4;

#[derive(clap::Args)]
#[command(next_help_heading = "Fronthaul, for NAME.pcap or NAME.pcapng")]
#[group(conflicts_with_all = ["sample_format", "sample_rate"])]
pub struct FronthaulFlags {
    /// Block floating point, with mantissas of so many bits [default: the configuration's, or else 9]
    #[arg(long, value_name = "BITS", value_parser = width())]
    bfp: Option<u32>,
    /// Uncompressed values of so many bits
    #[arg(long, value_name = "BITS", conflicts_with = "bfp", value_parser = width())]
    uncompressed: Option<u32>,
    /// Give each section a udCompHdr
    #[arg(long)]
    dynamic_compression: bool,
    /// Tag the packets with this VLAN
    #[arg(long, value_name = "ID", value_parser = value_parser!(u16).range(0..4095))]
    vlan: Option<u16>,
    /// Each antenna's stream [default: from 4 up]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = eaxc)]
    eaxc: Vec<u16>,
    /// The subcarriers before the sequence in each symbol [default: the cell's k-bar]
    #[arg(long, value_name = "N")]
    guard: Option<u16>,
}

impl FronthaulFlags {
    pub fn is_given(&self) -> bool {
        self.bfp.or(self.uncompressed).is_some()
            || self.vlan.or(self.guard).is_some()
            || self.dynamic_compression
            || !self.eaxc.is_empty()
    }

    pub fn form(&self, is_pcapng: bool, antennas: Option<u32>, setup: &Setup) -> Result<Form> {
        let Self { bfp, uncompressed, dynamic_compression: is_dynamic, vlan, guard, .. } = *self;
        let mut eaxc = self.eaxc.clone();
        if eaxc.is_empty() {
            let antennas = antennas.unwrap_or(1) as usize;
            eaxc = match setup.prach_eaxc.get(..antennas) {
                Some(configured) => configured.to_vec(),
                None => (FIRST_EAXC..).take(antennas).collect(),
            };
        }
        let (count, antennas) = (eaxc.len(), antennas.map_or(eaxc.len(), |count| count as usize));
        ensure!(count == antennas, "--eaxc has {count} values, but --antennas is {antennas}");
        let differ = count <= 64 && (1..count).all(|i| !eaxc[..i].contains(&eaxc[i]));
        ensure!(differ, "--eaxc must have up to 64 values, all different");
        let packing =
            dump::Options { bfp: bfp.map(Some), uncompressed, guard, ..Default::default() };
        Ok(Form {
            is_pcapng,
            compression: packing.compression(setup).unwrap_or(Compression::Bfp(9)),
            is_dynamic,
            vlan,
            eaxc,
            guard: packing.prb_guard(setup),
        })
    }
}
