//! Files that hold their samples and a description of them: NumPy's arrays and SigMF's archives.

use std::path::PathBuf;

use nrprach_tools::{Notices, detect::Job};

use super::{Folder, cells, request, sentence};

/// Reads a recording's occasions. The antennas have the same number of samples, which the file holds.
pub fn walk(path: PathBuf, file_bytes: usize) {
    let (mut request, notices) = (request(path), &Notices::default());
    let Ok(recordings) = request.capture.recordings(notices).map_err(sentence) else { return };
    assert!(recordings[0].stream.size().unwrap() <= file_bytes as u64);
    request.capture.sample_rate_hz = recordings[0].rate_hz.or(Some(1.92e6));
    let Ok((mut source, _)) = request.open(&cells()[0], notices).map_err(sentence) else { return };
    let mut job = Job::default();
    // A short file ends within a few occasions, but any segment can start one.
    for _ in 0..=file_bytes {
        if source.next(&mut job).map_err(sentence) != Ok(true) {
            return;
        }
        assert!(
            job.files.iter().all(|bytes| !bytes.is_empty())
                && job.labels[0].time_s.unwrap().is_finite()
        );
    }
    panic!("there are more occasions than bytes");
}

pub fn npy(data: &[u8]) {
    let folder = Folder::new();
    walk(folder.write("a.npy", data), data.len());
}

pub fn archive(data: &[u8]) {
    // Nearly any change would otherwise stop at a header's checksum.
    let mut data = data.to_vec();
    for header in
        data.as_chunks_mut::<512>().0.iter_mut().filter(|block| block[257..].starts_with(b"ustar"))
    {
        header[148..156].fill(b' ');
        let sum: u32 = header.iter().map(|&byte| u32::from(byte)).sum();
        header[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
    }
    let folder = Folder::new();
    walk(folder.write("a.sigmf", &data), data.len());
}
