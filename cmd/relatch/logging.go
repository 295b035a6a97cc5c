package main

import (
	"errors"
	"log/slog"
	"os"
	"strings"
)

var logLevels = map[string]slog.Level{
	"debug":   slog.LevelDebug,
	"info":    slog.LevelInfo,
	"warn":    slog.LevelWarn,
	"warning": slog.LevelWarn,
	"error":   slog.LevelError,
}

func (s *settings) makeLogger() error {
	level, known := logLevels[strings.ToLower(s.LogLevel)]
	var badLevel error
	if !known {
		badLevel = errors.New("RELATCH_LOG_LEVEL must be debug, info, warn or error")
	}
	options := &slog.HandlerOptions{Level: level}
	switch strings.ToLower(s.LogFormat) {
	case "text":
		s.Logger = slog.New(slog.NewTextHandler(os.Stderr, options))
	case "json":
		s.Logger = slog.New(slog.NewJSONHandler(os.Stderr, options))
	default:
		return errors.Join(badLevel, errors.New("RELATCH_LOG_FORMAT must be text or json"))
	}
	return badLevel
}
