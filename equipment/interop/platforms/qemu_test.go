package platforms

import "testing"

func TestTheDemoRunsOnARM(t *testing.T) {
	t.Parallel()
	for target, emulator := range map[string]string{"linux-armv7": "qemu-arm", "linux-arm64": "qemu-aarch64"} {
		t.Run(target, func(t *testing.T) { unpack(t, target).runsTheDemo(emulator, "./placegem") })
	}
}

func TestTheCodecTransportAndStoragePassAs32Bit(t *testing.T) {
	t.Parallel()
	goTest(t, []string{"GOOS=linux", "GOARCH=arm"}, "qemu-arm", "./secs/...", "./hsms/...", "./persist/...")
}
