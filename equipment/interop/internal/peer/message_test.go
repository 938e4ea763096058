package peer_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment/interop/internal/peer"
)

func TestPatternsTellMessagesApart(t *testing.T) {
	const text = `S6F11 W <L <U4 7> <I2 -1 2> <A "a b"> <A ""> <B 0x00 0xFF> <BOOLEAN TRUE> <F8 0.5> <U4> <L>>`
	m, err := peer.Parse(text)
	require.NoError(t, err)
	assert.Equal(t, text, m.String())
	for pattern, want := range map[string]bool{
		text: true, `S6F11 W <L <U4 *> ...`: true, "S6F11 W ...\n <A \"a*\"> ...": true,
		`S6F11 <L ...`: false, `S6F11 W <L <U2 *> ...`: false, `S6F11 W <L <U4 *>>`: false, `S6F11 W <L <U4 * <L>>`: false, `S6F11 W`: false,
	} {
		assert.Equal(t, want, m.Matches(pattern), pattern)
	}
}
