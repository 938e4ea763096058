// Package export reads exports of the OIS table EVENT, as SQL tools and
// spreadsheets save them, and replays them.
//
// It needs the columns dtTime and sEvent, and uses lId, ucProcessingArea,
// ucConveyor and lIdSequence where present. Column order, letter case,
// separator, encoding, row order and the spelling of dates do not matter. What
// cannot be told from the file is an error that an [Options] field resolves.
package export
