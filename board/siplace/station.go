package siplace

import (
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// The variables of the station as a whole. Nickname is a constant.
const (
	TableRevision gem.Var[string]      = 1002054
	GEMRevision   gem.Var[string]      = 1002067
	Nickname      gem.Var[string]      = 1002068
	MTCRevision   gem.Var[string]      = 1002071
	GUIActionText gem.Var[string]      = 1122001
	GUIStateText  gem.Var[string]      = 1122002
	GUIEvent      gem.Var[gem.EventID] = 1122007
)

// The events of the station as a whole.
const (
	GUIStart        gem.EventID = 1120007
	GUIMessage      gem.EventID = 1120300
	OtherGUIMessage gem.EventID = 1120301
	CoverOpened     gem.EventID = 2010001
	CoverClosed     gem.EventID = 2010002
	TableDownloaded gem.EventID = 2010008
)

func station(c *catalogue) {
	c.status(TableRevision, "SOFTWAREREVTABLE", "Software revision of the feeder table that was loaded last.")
	c.status(GEMRevision, "SOFTWAREREVGEM", "Revision of the host interface.").MaxLength = 30
	c.status(MTCRevision, "SOFTWAREREVMTC", "Software revision of the MTC.")
	v := c.variable(gem.Constant, Nickname, "NICKNAME", "What the factory calls this machine.")
	v.MaxLength, v.Default = 10, secs.A("SIPLACE")
	c.status(GUIActionText, "GUIACTIONTEXT", "What the station's screen last asked the operator to do.")
	c.status(GUIStateText, "GUISTATETEXT", "What the station's screen last said of its state.")
	c.status(GUIEvent, "GUIMESSAGENUMBER", "With a general GUI event: the event that it stands for.")

	c.event(GUIStart, "GUIStart", "The operator pressed Start on the screen.")
	c.event(GUIMessage, "MessageFromGuiGeneral", "Any GUI event.", GUIEvent)
	c.event(OtherGUIMessage, "MessageFromGuiGeneral2", "Any GUI event, under a second id.", GUIEvent)
	c.report(45, "GuiMessage", []handle{GUIEvent}, GUIMessage, OtherGUIMessage)
	c.named(CoverOpened, "CoverOpen", "A cover was opened.")
	c.named(CoverClosed, "CoverClosed", "A cover was closed.")
	c.event(TableDownloaded, "TableDownload", "A feeder table got its software.", TableRevision)
}
