package commence

import (
	"testing"

	"github.com/mcptt/mcptt/config"
)

func TestDecide(t *testing.T) {
	users := [4]config.User{
		{AnswerMode: config.AnswerAuto},
		{AnswerMode: config.AnswerAuto, AllowManual: true},
		{AnswerMode: config.AnswerManual},
		{AnswerMode: config.AnswerManual, AllowAuto: true},
	}
	auto, manual := Decision{Auto: true}, Decision{}
	forcedAuto, forcedManual := Decision{Auto: true, Forced: true}, Decision{Forced: true}
	for _, test := range []struct {
		answerMode, privAnswerMode string
		want                       [4]Decision
	}{
		{"", "", [4]Decision{auto, auto, manual, manual}},
		{"whatever", "", [4]Decision{auto, auto, manual, manual}},
		{"Auto", "", [4]Decision{auto, auto, manual, auto}},
		{"automatic", "", [4]Decision{auto, auto, manual, auto}},
		{"Manual", "", [4]Decision{auto, manual, manual, manual}},
		{"Auto ; require", "", [4]Decision{auto, auto, {Refuse: true}, auto}},
		{"MANUAL;Require", "", [4]Decision{{Auto: true, Refuse: true}, manual, manual, manual}},
		{"Manual", "Auto", [4]Decision{forcedAuto, forcedAuto, forcedAuto, forcedAuto}},
		{"Auto", "Manual", [4]Decision{forcedManual, forcedManual, forcedManual, forcedManual}},
	} {
		for i, user := range users {
			if got := Decide(test.answerMode, test.privAnswerMode, user); got != test.want[i] {
				t.Errorf("Answer-Mode %q, Priv-Answer-Mode %q, user %d: got %+v, want %+v", test.answerMode, test.privAnswerMode, i, got, test.want[i])
			}
		}
	}
}
