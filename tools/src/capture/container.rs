//! The kinds of file that their first bytes give away, so that none is read as raw samples.

/// The bytes that are looked at.
pub const HEAD_BYTES: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    /// pcap or pcapng.
    Packets,
    Npy,
    Tar,
    /// What it is, and how to get at its samples.
    Unread(&'static str, &'static str),
}

const UNPACK: &str = "unpack it, or pipe it in and give - as the file";
const EXPORT: &str = "save its samples as .npy, as SigMF or raw";
const WAVE: Container = Container::Unread("a WAV file", EXPORT);

/// Each at the start of the file.
const SIGNATURES: &[(&[u8], Container)] = &[
    (b"\xd4\xc3\xb2\xa1", Container::Packets),
    (b"\xa1\xb2\xc3\xd4", Container::Packets),
    (b"\x4d\x3c\xb2\xa1", Container::Packets),
    (b"\xa1\xb2\x3c\x4d", Container::Packets),
    (b"\x93NUMPY", Container::Npy),
    (b"\x34\xcd\xb2\xa1\x02", Container::Unread("a modified pcap", "convert it with editcap")),
    (b"snoop\0\0\0", Container::Unread("a snoop capture", "convert it with editcap")),
    (b"MATLAB ", Container::Unread("a MATLAB file", EXPORT)),
    (b"\x89HDF\r\n\x1a\n", Container::Unread("an HDF5 file", EXPORT)),
    (b"BLUEEEEI", Container::Unread("a Midas BLUE file", EXPORT)),
    (b"BLUEIEEE", Container::Unread("a Midas BLUE file", EXPORT)),
    (b"TDSm", Container::Unread("a TDMS file", EXPORT)),
    (b"{TYPE:", Container::Unread("a Rohde & Schwarz waveform", EXPORT)),
    (b"fLaC", Container::Unread("a FLAC file", EXPORT)),
    (b"riff\x2e\x91\xcf\x11", WAVE),
    (b"PK\x03\x04", Container::Unread("a zip archive, such as .npz", "unpack it")),
    (b"7z\xbc\xaf\x27\x1c", Container::Unread("a 7z archive", "unpack it")),
    (b"Rar!\x1a\x07", Container::Unread("a RAR archive", "unpack it")),
    (b"\xfd7zXZ\0", Container::Unread("compressed with xz", UNPACK)),
    (b"\x28\xb5\x2f\xfd", Container::Unread("compressed with zstd", UNPACK)),
    (b"\x04\x22\x4d\x18", Container::Unread("compressed with lz4", UNPACK)),
];

impl Container {
    /// From a file's first [`HEAD_BYTES`], or all of a shorter one.
    pub fn of(head: &[u8]) -> Option<Self> {
        let has =
            |at: usize, signature: &[u8]| head.get(at..).is_some_and(|h| h.starts_with(signature));
        // Samples that are all printable have no line ends.
        let is_text = head.len() >= 32
            && head.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace())
            && (head.starts_with(b"{")
                || head.contains(&b'\n') && head.iter().any(u8::is_ascii_digit));
        Some(match SIGNATURES.iter().find(|(signature, _)| has(0, signature)) {
            Some(&(_, container)) => container,
            None if has(0, b"\n\r\r\n")
                && (has(8, b"\x4d\x3c\x2b\x1a") || has(8, b"\x1a\x2b\x3c\x4d")) =>
            {
                Self::Packets
            }
            None if has(257, b"ustar") => Self::Tar,
            None if has(8, b"WAVE") => WAVE,
            None if has(0, b"\x1f\x8b\x08") && head.get(3).is_some_and(|flags| flags >> 5 == 0) => {
                Self::Unread("compressed with gzip", UNPACK)
            }
            None if has(0, b"BZh") && has(4, b"1AY&SY") => {
                Self::Unread("compressed with bzip2", UNPACK)
            }
            None if is_text => {
                Self::Unread("text", "samples must be binary, and metadata NAME.sigmf-meta")
            }
            None => return None,
        })
    }

    /// What it is, for a sentence.
    pub fn name(self) -> &'static str {
        match self {
            Self::Packets => "a packet capture",
            Self::Npy => "a NumPy array",
            Self::Tar => "a tar archive",
            Self::Unread(name, _) => name,
        }
    }
}
