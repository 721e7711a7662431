package main

import (
	"encoding/xml"
	"slices"
	"testing"
)

func TestWordsStandAtTheirCells(t *testing.T) {
	type word struct {
		X    int    `xml:"x,attr"`
		Y    int    `xml:"y,attr"`
		Fill string `xml:"fill,attr"`
		Text string `xml:",chardata"`
	}
	var svg struct {
		Words []word     `xml:"text"`
		Paths []struct{} `xml:"path"`
	}
	if err := xml.Unmarshal([]byte(picture("│東京 <b>\n\x1b[7;31m !!\x1b[0m x\n")), &svg); err != nil {
		t.Fatal(err)
	}
	want := []word{{9, 15, foreground, "東京"}, {54, 15, foreground, "<b>"}, {9, 35, background, "!!"}, {36, 35, foreground, "x"}}
	if !slices.Equal(svg.Words, want) || len(svg.Paths) != 1 {
		t.Errorf("%d paths and the words %v, want 1 and %v", len(svg.Paths), svg.Words, want)
	}
}
