// Package boardtest is a factory host for the tests of a controller.
//
// [New] runs an adapter on a real stack that lives in memory: no socket, no
// file. The [Host] is connected and in Remote, and has enabled every event with
// a report of the variables that go with it. It records what it gets and sends
// commands. It works inside a testing/synctest bubble.
package boardtest
