package server

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"

	"github.com/baton-dispatch/baton/internal/adapter/frontcache"
)

func (s *Server) openFrontCache() (frontcache.Cache, error) {
	if s.config.Redis == "" {
		return frontcache.NewMemory(), nil
	}
	tlsConfig, err := s.config.redisTLS()
	if err != nil {
		return nil, err
	}
	cache, err := frontcache.NewRedis(s.config.Redis, frontcache.WithTLS(tlsConfig), frontcache.WithTracing(s.tel.Provider))
	if err != nil {
		return nil, fmt.Errorf("--redis: %w", err)
	}
	s.onClose(cache.Close)
	return cache, nil
}

// redisTLS returns nil if no TLS flag is set. The URL's scheme then decides.
func (c *Config) redisTLS() (*tls.Config, error) {
	if c.RedisCA == "" && c.RedisCert == "" {
		return nil, nil
	}
	tlsConfig := &tls.Config{MinVersion: tls.VersionTLS12}
	if c.RedisCA != "" {
		pem, err := os.ReadFile(c.RedisCA)
		if err != nil {
			return nil, fmt.Errorf("--redis-ca: %w", err)
		}
		tlsConfig.RootCAs = x509.NewCertPool()
		if !tlsConfig.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("--redis-ca: %s holds no PEM certificate", c.RedisCA)
		}
	}
	if c.RedisCert != "" {
		pair, err := tls.LoadX509KeyPair(c.RedisCert, c.RedisKey)
		if err != nil {
			return nil, fmt.Errorf("--redis-cert and --redis-key: %w", err)
		}
		tlsConfig.Certificates = []tls.Certificate{pair}
	}
	return tlsConfig, nil
}
