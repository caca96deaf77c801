//! The checksum of blocz and of bzip2.

const POLYNOMIAL: u32 = 0x04C1_1DB7;

const TABLE: [u32; 256] = {
    let mut table = [0; 256];
    let mut step = 0;
    while step < 256 * 8 {
        let byte = step / 8;
        let crc = if step % 8 == 0 { (byte as u32) << 24 } else { table[byte] };
        table[byte] = (crc << 1) ^ ((crc >> 31) * POLYNOMIAL);
        step += 1;
    }
    table
};

/// CRC-32/MPEG-2. It is 0 for bytes that end with their own, highest byte first. bzip2 stores its
/// complement.
pub(crate) fn crc(bytes: &[u8]) -> u32 {
    let step = |crc: u32, &byte: &u8| crc << 8 ^ TABLE[usize::from((crc >> 24) as u8 ^ byte)];
    bytes.iter().fold(u32::MAX, step)
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_has_the_catalogued_check_value() {
        assert_eq!(super::crc(b"123456789"), 0x0376_E6E7);
    }
}
