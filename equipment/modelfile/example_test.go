package modelfile_test

import (
	"fmt"
	"testing/fstest"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/equipment/modelfile"
)

func Example() {
	// modelfile.Load reads from the disk. An FS may be an embed.FS.
	options := modelfile.Options{FS: fstest.MapFS{
		"alarms.csv": {Data: []byte("alid;name;severity;text\n501;HoodOpen;1;Hood is open\n")},
		"oven.toml":  {Data: []byte("[[event]]\nid = 11\nname = 'PCBLeft'\nvariables = ['CLOK']\n")},
	}}
	config := equipment.Config{Dir: "data", Profile: siplace.ProfileNone}

	var err error
	config.Model, err = options.Load(config.Profile, "alarms.csv")
	fmt.Println(config.Model.Alarms[0].Text, err)

	_, err = options.Load(config.Profile, "alarms.csv", "oven.toml")
	fmt.Println(err)
	// Output:
	// Hood is open <nil>
	// oven.toml:4: event PCBLeft: variables: variable "CLOK" is not in the model: did you mean "CLOCK"?
}
