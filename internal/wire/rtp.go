package wire

// IsRTP reports whether a datagram has the header of RTP or SRTP.
func IsRTP(data []byte) bool { return len(data) >= 12 && data[0]>>6 == 2 && !IsRTCP(data) }

// IsRTCP reports whether a datagram has the header of RTCP or SRTCP, as floor
// control does. RFC 5761 section 4 keeps their types apart from those of RTP.
func IsRTCP(data []byte) bool {
	return len(data) >= 8 && data[0]>>6 == 2 && data[1] >= 192 && data[1] <= 223
}
