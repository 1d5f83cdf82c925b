// Package story holds what a method says of its result: a title, a finding, the assumptions and some charts.
//
// Each method has a small package named report beside its handler, which calls [Register]. That package reads only the
// request and the response. Any server must report on any job in a shared store, and this way it can do so without
// linking the other services' models.
package story

import (
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// Story is what one method has to say of its result.
type Story struct {
	Title string
	// Finding is a sentence without its capital and its full stop.
	Finding     string
	Assumptions []string
	Charts      []Figure
}

// tellers holds each method's function under the name of the method's response.
var tellers = map[protoreflect.FullName]func(request, response proto.Message) Story{}

// Register names the function that tells a method's story. It is called from init.
//
// The function must cope with a nil request, since old jobs did not keep theirs, and with any response, since callers
// send their own.
func Register[Request, Response proto.Message](tell func(Request, Response) Story) {
	var response Response
	tellers[proto.MessageName(response)] = func(request, response proto.Message) Story {
		asked, _ := request.(Request)
		return tell(asked, response.(Response))
	}
}

// Tell returns the story of a call, if its method has registered one.
func Tell(request, response proto.Message) (s Story, registered bool) {
	tell, registered := tellers[proto.MessageName(response)]
	if !registered {
		return Story{}, false
	}
	return tell(request, response), true
}
